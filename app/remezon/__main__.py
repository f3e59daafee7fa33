from remezon.cli import command

command()
