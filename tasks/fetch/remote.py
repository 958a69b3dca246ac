"""Connects to a source through fsspec, with its credentials, its timeout and its retries."""

import base64
import os
import re
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import fsspec
from fsspec.core import url_to_fs

from schemas.errors import FeederlifeError
from schemas.source_settings import Source

EXTRAS = {"sftp": "sftp", "ssh": "sftp", "s3": "s3", "http": "http", "https": "http"}
# Matches the names of the exceptions that aiohttp, botocore and paramiko raise for temporary network faults.
TRANSIENT_NAMES = re.compile("Timeout|Connect|Disconnected|PayloadError|IncompleteRead")
FIRST_PAUSE_SECONDS = 0.5

Result = TypeVar("Result")


class UnreachableSource(FeederlifeError):
    pass


class PassingFault(UnreachableSource):
    """A temporary fault, after which another attempt may succeed."""


def protocol_of(source: Source) -> str:
    scheme, found, _ = source.location.partition("://")
    return scheme.lower() if found else "file"


def secrets_of(source: Source) -> dict[str, str]:
    secrets = {}
    for option, variable in source.credentials.items():
        if variable not in os.environ:
            raise UnreachableSource(
                f"the environment variable {variable} is not set. Set it where the run starts."
            )
        secrets[option] = os.environ[variable]
    return secrets


def _options(source: Source) -> dict[str, Any]:
    options: dict[str, Any] = source.options | secrets_of(source)
    seconds = source.timeout_seconds
    match EXTRAS.get(protocol_of(source)):
        case "http":
            import aiohttp

            headers = dict(options.pop("headers", {}))
            if "token" in options:
                headers["Authorization"] = f"Bearer {options.pop('token')}"
            if "password" in options:
                login = f"{options.pop('username', '')}:{options.pop('password')}"
                headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
            timeout = aiohttp.ClientTimeout(total=None, sock_connect=seconds, sock_read=seconds)
            url = urlsplit(source.location)
            proxy = None if proxy_bypass(url.netloc.rpartition("@")[2]) else getproxies().get(url.scheme)
            return (
                {"proxy": proxy and (proxy if "://" in proxy else f"http://{proxy}")}
                | options
                | {"client_kwargs": {"timeout": timeout, "headers": headers}}
            )
        case "s3":
            # Without keys, botocore would go looking for them on the network.
            has_keys = {"key", "profile"} & set(options) or {"AWS_ACCESS_KEY_ID", "AWS_PROFILE"} & set(
                os.environ
            )
            limits = {
                "connect_timeout": seconds,
                "read_timeout": seconds,
                "retries": {"total_max_attempts": 1},
            }
            return {"anon": not has_keys, "config_kwargs": limits} | options
        case "sftp":
            uses_password = "password" in options
            limits = dict.fromkeys(("timeout", "banner_timeout", "auth_timeout", "channel_timeout"), seconds)
            return limits | {"look_for_keys": not uses_password, "allow_agent": not uses_password} | options
    return options


def _known_hosts(path: Path) -> list[str]:
    return [line.strip() for line in path.read_text(errors="replace").splitlines()] if path.exists() else []


def _names_for(patterns: list[str], host: str) -> list[str]:
    """Returns the host names to register for a line of known_hosts.

    paramiko does not understand the wildcards * and ?, or negation with !, so they are resolved here.
    """
    # In known_hosts, brackets enclose a host that has a port, so they must not act as a wildcard.
    matching = [
        each for each in patterns if fnmatchcase(host, each.removeprefix("!").lower().replace("[", "[[]"))
    ]
    if any(each.startswith("!") for each in matching):
        return []
    # paramiko itself matches hashed names.
    return [host] if matching else patterns


def _sftp(source: Source, options: dict[str, Any]) -> tuple[fsspec.AbstractFileSystem, str]:
    import paramiko
    from fsspec.implementations.sftp import SFTPFileSystem
    from paramiko.hostkeys import HostKeyEntry, InvalidHostKey

    file = Path(options.pop("known_hosts", "~/.ssh/known_hosts")).expanduser()
    lines, fingerprint = _known_hosts(file), options.pop("host_key", None)
    revoked = {word for line in lines if line.startswith("@revoked") for word in line.split()[3:4]}

    class Refusal(paramiko.MissingHostKeyPolicy):
        """Rejects a host key that is revoked or not trusted. paramiko calls this before it sends any password."""

        def missing_host_key(self, client: Any, hostname: str, key: Any) -> None:
            if key.get_base64() in revoked:
                raise UnreachableSource(
                    f"its host key, {key.fingerprint}, is revoked in {file}. Tell the server's owner."
                )
            if key.fingerprint != fingerprint:
                raise UnreachableSource(
                    f"its host key, {key.fingerprint}, is not trusted, so no password "
                    "was sent. If the server's owner confirms it, set options.host_key = "
                    f'"{key.fingerprint}" for the source.'
                )

    class KnownHostsFileSystem(SFTPFileSystem):
        """An SFTP file system that checks the host key. fsspec's own class trusts any server."""

        cachable = False

        def _connect(self) -> None:
            self.client = paramiko.SSHClient()
            port = self.ssh_kwargs["port"]
            own_name = self.host if port == 22 else f"[{self.host}]:{port}"
            # Lines are parsed one at a time, because paramiko would stop at one that it cannot read, such as
            # @cert-authority. paramiko keeps the last key of each type, so the host's own lines are added after those
            # with wildcards.
            for line in () if fingerprint else sorted(lines, key=lambda line: not re.search("[*?]", line)):
                with suppress(InvalidHostKey, ValueError):
                    is_trusted = not (line.startswith(("@", "#")) or revoked & set(line.split()))
                    if is_trusted and (entry := HostKeyEntry.from_line(line)):
                        for host in _names_for(entry.hostnames, own_name):
                            self.client.get_host_keys().add(host, entry.key.get_name(), entry.key)
            self.client.set_missing_host_key_policy(Refusal)
            try:
                self.client.connect(self.host, **self.ssh_kwargs)
            except BaseException as error:
                self.client.close()
                if isinstance(error, paramiko.BadHostKeyException):
                    Refusal().missing_host_key(self.client, self.host, error.key)
                raise
            self.ftp = self.client.open_sftp()
            self.ftp.get_channel().settimeout(source.timeout_seconds)

    url = urlsplit(source.location, allow_fragments=False)
    address = {
        "host": url.hostname,
        "port": url.port or 22,
        "username": url.username and unquote(url.username),
    }
    return KnownHostsFileSystem(**address | options), source.location.split(url.netloc, 1)[1]


def connect(source: Source, root: Path) -> tuple[fsspec.AbstractFileSystem, str]:
    """The file system, and the source's path or pattern within it."""
    protocol = protocol_of(source)
    if protocol == "file":
        path = Path(source.location.removeprefix("file://")).expanduser()
        return fsspec.filesystem("file"), (root / path).as_posix()
    try:
        if EXTRAS.get(protocol) == "sftp":
            return _sftp(source, _options(source))
        filesystem, pattern = url_to_fs(source.location, skip_instance_cache=True, **_options(source))
    except ImportError:
        remedy = (
            f"feederlife's [{EXTRAS[protocol]}] extra"
            if protocol in EXTRAS
            else f"fsspec's driver for {protocol}"
        )
        raise UnreachableSource(
            f"{protocol} is not supported by this installation. Install {remedy}."
        ) from None
    # Turn off s3fs's own five attempts, because `with_retries` already retries.
    filesystem.retries = 1
    return filesystem, pattern


def is_transient(error: BaseException | None) -> bool:
    """Whether a retry may help: True for a timeout, a lost connection or a server error.

    It is False for a refused login or a missing file.
    """
    while error and not isinstance(error, UnreachableSource):
        status = getattr(error, "status", None)
        if isinstance(response := getattr(error, "response", None), dict):
            status = response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        if isinstance(status, int):
            return status >= 500 or status in (408, 429)
        name = type(error).__name__
        if re.search("Certificate|Authentication|HostKey", name):
            return False
        if isinstance(
            error, ConnectionError | TimeoutError | EOFError | socket.gaierror
        ) or TRANSIENT_NAMES.search(name):
            return True
        error = error.__cause__ or error.__context__
    return isinstance(error, PassingFault)


def with_retries(source: Source, attempt: Callable[[], Result]) -> Result:
    for tries in range(source.retries):
        try:
            return attempt()
        except Exception as error:
            if not is_transient(error):
                raise
            time.sleep(FIRST_PAUSE_SECONDS * 2**tries)
    return attempt()


def describe(error: BaseException, source: Source) -> str:
    """The error in a line, with no secret and no query string in it."""
    if isinstance(error, UnreachableSource):
        return str(error)
    cause = error.__cause__ or error
    text = f"{type(cause).__name__}: {cause}".rstrip(": .")
    for variable in source.credentials.values():
        text = text.replace(os.environ.get(variable) or "\0", "***")
    text = re.sub(r"\?\S+", "", text)
    is_local = protocol_of(source) == "file"
    return f"{text}. Check its url and {'permissions' if is_local else 'credentials, and that the server is up'}."
