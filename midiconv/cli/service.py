"""`midiconv service`."""

import click

from midiconv.service.installer import Installer

_user_option = click.option(
    "--user", is_flag=True, help="Your own service, for a PipeWire desktop, not the system's."
)


@click.group()
def service() -> None:
    """Run midiconv unattended, under systemd."""


@service.command()
@_user_option
def install(user: bool) -> None:
    """Start midiconv now and at every boot, or with --user at every login."""
    from midiconv.config.loading import find_file, system_file, user_file

    installer = Installer(user=user)
    installer.install()
    click.echo(f"Wrote {installer.unit}")
    click.echo("Starting; the first start compiles the tracker, which can take some minutes.")
    installer.start()
    settings = (find_file() or user_file()) if user else system_file()
    click.echo(
        "The service is running.\n"
        f"Settings  {settings}, then `{installer.reload_command}`\n"
        "State     midiconv status\n"
        f"Log       {installer.log_command}"
    )


@service.command()
@_user_option
def uninstall(user: bool) -> None:
    """Stop the service and remove it. Settings and takes stay."""
    installer = Installer(user=user)
    if installer.uninstall():
        click.echo(f"Removed {installer.unit}. Settings and takes were kept.")
    else:
        click.echo(f"Nothing to remove: there is no {installer.unit}.")
