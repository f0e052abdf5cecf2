//! Who may ask. The token keeps out other users of the computer. The checks of `Host` and `Origin`
//! keep out other web pages, also those whose name was made to point here.

use std::io;
use std::net::SocketAddr;

use hyper::Request;
use hyper::header::{HOST, ORIGIN};

const TOKEN_BYTES: usize = 16;
/// Browsers leave this port out of `Host`.
const HTTP_PORT: u16 = 80;

pub(super) struct Access {
    socket: SocketAddr,
    token: String,
}

impl Access {
    pub(super) fn new(socket: SocketAddr) -> io::Result<Self> {
        let mut bytes = [0; TOKEN_BYTES];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self { socket, token: bytes.iter().map(|byte| format!("{byte:02x}")).collect() })
    }

    pub(super) fn port(&self) -> u16 {
        self.socket.port()
    }

    pub(super) fn address(&self) -> String {
        format!("http://{}/{}/", self.socket, self.token)
    }

    /// The path after the token, if the request is admitted.
    pub(super) fn admit<'a, B>(&self, request: &'a Request<B>) -> Option<&'a str> {
        let all = |name| request.headers().get_all(name).iter().map(|value| value.to_str().ok());
        let [Some(host)] = all(HOST).collect::<Vec<_>>()[..] else { return None };
        let (token, path) = request.uri().path().strip_prefix('/')?.split_once('/')?;
        let is_admitted = self.is_own(host)
            && request.uri().authority().is_none_or(|named| named == host)
            && all(ORIGIN)
                .all(|origin| origin.and_then(|o| o.strip_prefix("http://")) == Some(host))
            && self.is_token(token);
        is_admitted.then_some(path)
    }

    fn is_own(&self, host: &str) -> bool {
        let name = host.strip_suffix(&format!(":{}", self.port()));
        let name = name.or((self.port() == HTTP_PORT).then_some(host));
        name.is_some_and(|name| name == "localhost" || name == self.socket.ip().to_string())
    }

    /// Every byte is compared, so that the time does not tell how many were right.
    fn is_token(&self, given: &str) -> bool {
        let differences =
            self.token.bytes().zip(given.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        given.len() == self.token.len() && differences == 0
    }
}
