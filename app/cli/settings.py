"""`arkusz settings`."""

from importlib.resources import files

import click

from app.cli.options import Options, pass_options, profile_options
from app.keymap import Keymap
from arkusz.errors import InputError, StoreError
from arkusz.files.private import write_whole
from arkusz.language import N_, _
from arkusz.model.text import clean_line
from arkusz.settings.loading import load_profiles, settings_path


@click.group()
def settings() -> None:
    pass


@settings.command(help=N_("Write a commented example, unless there is a file already."))
@profile_options
@pass_options
def init(options: Options) -> None:
    target = settings_path()
    try:
        if target.exists() or target.is_symlink():
            raise InputError(_("{path} exists already, and was left as it is").format(path=target))
        options.load_profile()
        write_whole(target, files("arkusz.settings").joinpath("example.toml").read_bytes())
    except OSError as error:
        raise StoreError(_("Cannot write {path}: {cause}").format(path=target, cause=error.strerror)) from error
    click.echo(_("Wrote {path}. Remove the # before a setting to use it").format(path=target))


@settings.command(help=N_("Check every profile, with its keys."))
@profile_options
@pass_options
def check(options: Options) -> None:
    options.load_profile()
    profiles = load_profiles()
    for name, profile in profiles.items():
        try:
            Keymap(profile.keys)
        except InputError as error:
            within = "" if name is None else f"profiles.{name}."
            raise InputError(str(error).replace(": keys.", f": {within}keys.", 1)) from error
    if settings_path().exists():
        names = clean_line(", ".join(filter(None, profiles))) or _("none")
        click.echo(_("{path} is valid. Profiles: {names}").format(path=settings_path(), names=names))
    else:
        click.echo(_("There is no {path}, so the defaults apply").format(path=settings_path()))


@settings.command(help=N_("Print where the file is, or would be."))
def path() -> None:
    click.echo(settings_path())
