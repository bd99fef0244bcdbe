"""`midiconv service`."""

from pathlib import Path

import click

from midiconv.cli.panel import require_extra, show_address
from midiconv.errors import MidiconvError, reason
from midiconv.panel.address import DEFAULT_PORT, EVERYWHERE, parse_address
from midiconv.service.installer import PANEL_STATE, Installer, PanelInstaller

_user_option = click.option(
    "--user", is_flag=True, help="Your own service, for a PipeWire desktop, not the system's."
)


@click.group()
def service() -> None:
    """Run midiconv unattended, under systemd."""


@service.command()
@_user_option
@click.option("--panel", is_flag=True, help="Also serve the control panel, to your network.")
@click.option(
    "--listen",
    metavar="HOST:PORT",
    help=f"Where the panel listens.  [default: as before, or {EVERYWHERE}:{DEFAULT_PORT}]",
)
def install(user: bool, panel: bool, listen: str | None) -> None:
    """Start midiconv now and at every boot, or with --user at every login."""
    from midiconv.config.loading import find_file, system_file, user_file

    if listen is not None:
        if not panel:
            raise click.UsageError("--listen is for the panel: add --panel.")
        if not (wanted := parse_address(listen)).port:
            raise click.UsageError("--listen needs a port other than 0, so that a bookmark lasts.")
        listen = str(wanted)
    if panel:
        require_extra()
    installer, second = Installer(user=user), PanelInstaller(user=user, listen=listen)
    installer.install()
    click.echo(f"Wrote {installer.unit}")
    if panel := panel or second.listen is not None:  # an upgrade renews both
        second.install()
        click.echo(f"Wrote {second.unit}")
    click.echo("Starting; the first start compiles the tracker, which can take some minutes.")
    installer.start()
    settings = (find_file() or user_file()) if user else system_file()
    click.echo(
        "The service is running.\n"
        f"Settings  {settings}, then `{installer.reload_command}`\n"
        "State     midiconv status\n"
        f"Log       {installer.log_command}"
    )
    if panel:
        second.start()
        _show_panel(second, user)
        again = "midiconv service address --user" if user else "sudo midiconv service address"
        click.echo(f"`{again}` shows this again.")


@service.command()
@_user_option
@click.option("--new-token", is_flag=True, help="Replace the token, so that old addresses fail.")
def address(user: bool, new_token: bool) -> None:
    """Show the installed panel's address, with its token."""
    installer = PanelInstaller(user=user)
    if not installer.listen:
        raise MidiconvError("The panel is not installed: add it with `service install --panel`.")
    require_extra()
    if new_token:
        try:
            _token_file(user).unlink(missing_ok=True)  # the panel makes the next, and so owns it
        except OSError as error:
            raise MidiconvError(f"Cannot remove {_token_file(user)}: {reason(error)}.") from error
        installer.start()
    _show_panel(installer, user)


@service.command()
@_user_option
@click.option("--panel", is_flag=True, help="Remove only the control panel.")
def uninstall(user: bool, panel: bool) -> None:
    """Stop the service and its panel, and remove them. Settings and takes stay."""
    installers = [PanelInstaller(user=user), *([] if panel else [Installer(user=user)])]
    removed = [str(installer.unit) for installer in installers if installer.uninstall()]
    if removed:
        click.echo(f"Removed {' and '.join(removed)}. Settings and takes were kept.")
    else:
        click.echo(f"Nothing to remove: there is no {installers[-1].unit}.")


def _token_file(user: bool) -> Path:
    from midiconv.panel.tokens import FILE_NAME, token_file

    return token_file() if user else PANEL_STATE / FILE_NAME


def _show_panel(installer: PanelInstaller, user: bool) -> None:
    from midiconv.panel.tokens import read_token

    if not (token := read_token(_token_file(user))):
        raise MidiconvError(
            f"The panel has no token in {_token_file(user)}: `{installer.log_command} -e` says "
            "whether it has started."
        )
    show_address(parse_address(installer.listen or ""), token)
