"""Sends one request and takes in its reply, within limits. Network errors become ours here."""

import ssl
import time

import httpx

from pulumi_patchbay.core.errors import NothingDone, OutcomeUnknown, PatchbayError, SettingsError

MAX_REPLY_BYTES = 512 << 20
_SLOWEST_REPLY = 10  # A reply that trickles in may take this many times `requestTimeout` in all.


def open_pool(url: str, timeout: float) -> httpx.Client:
    # Plain HTTP means loopback. A proxy must not see that traffic, and no CA needs loading.
    secure = httpx.URL(url).scheme == "https"
    try:
        return httpx.Client(
            verify=secure or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            trust_env=secure,
            timeout=timeout,
            limits=httpx.Limits(max_connections=None, max_keepalive_connections=None),
            headers={
                "Accept": "application/json",
                "Accept-Encoding": "gzip",
                "User-Agent": "pulumi-patchbay",
            },
        )
    except (OSError, ValueError, ImportError, httpx.InvalidURL) as error:
        raise SettingsError(
            f"The proxy or CA variables cannot be used ({type(error).__name__}).",
            "Check HTTPS_PROXY, ALL_PROXY, SSL_CERT_FILE and SSL_CERT_DIR.",
        ) from None


def exchange(
    pool: httpx.Client, request: httpx.Request, auth: httpx.Auth | None, what: str
) -> httpx.Response:
    """The reply with its whole body. Redirects are not followed."""
    try:
        response = pool.send(request, auth=auth, stream=True)
        try:
            content = _take_in(response, what, pool.timeout.read or 0)
        finally:
            response.close()
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        raise _unreachable(error, what, request.url) from None
    except httpx.TimeoutException:
        raise OutcomeUnknown(
            f"{what} got no reply within {pool.timeout.read:g} s.",
            "Try again later, or raise the requestTimeout setting.",
        ) from None
    except httpx.HTTPError as error:
        raise OutcomeUnknown(
            f"{what} lost its connection before a whole reply came ({type(error).__name__}).",
            "Check the network, and try again.",
        ) from None
    headers = response.headers.copy()
    headers.pop("Content-Encoding", None)  # The body is decoded already.
    return httpx.Response(response.status_code, headers=headers, content=content, request=request)


def _take_in(response: httpx.Response, what: str, timeout: float) -> bytes:
    # One read of gzip grows a thousandfold at most. Layers of it could fill memory in one step.
    if response.headers.get("Content-Encoding", "").lower() not in ("", "identity", "gzip"):
        raise _unusable(f"{what} got a reply in an encoding that was not asked for.")
    deadline = time.monotonic() + timeout * _SLOWEST_REPLY
    content = bytearray()
    for chunk in response.iter_bytes():
        content += chunk
        if len(content) > MAX_REPLY_BYTES:
            raise _unusable(f"{what} got a reply over the limit of {MAX_REPLY_BYTES >> 20} MB.")
        if time.monotonic() > deadline:
            raise httpx.ReadTimeout("the reply is too slow")
    return bytes(content)


def _unusable(cause: str) -> OutcomeUnknown:
    return OutcomeUnknown(cause, "Check that the url setting is the vendor's API.", passing=False)


def _unreachable(error: Exception, what: str, url: httpx.URL) -> PatchbayError:
    host = url.netloc.decode()
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return SettingsError(
            f"{what} was not sent: the certificate of {host} is not trusted ({error}).",
            "Check the url setting. For a private CA, point SSL_CERT_FILE to its certificate.",
        )
    return NothingDone(
        f"{what} was not sent: {host} cannot be reached ({error}).",
        "Check the url setting, the network and any proxy.",
    )
