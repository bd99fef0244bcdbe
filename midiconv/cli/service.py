import click


@click.command()
def service() -> None:
    raise NotImplementedError
