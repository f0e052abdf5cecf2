//! A running `stwatch review`, and plain HTTP requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::sandbox::Sandbox;

pub(crate) struct Served {
    pub(crate) child: Child,
    pub(crate) host: String,
    pub(crate) token: String,
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) head: String,
    pub(crate) body: String,
}

impl Sandbox {
    pub(crate) fn serve(&self, arguments: &str) -> Served {
        let mut command = self.command(&format!("review {arguments} --no-open"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.strip_prefix("http://").and_then(|rest| rest.strip_suffix("/\n"));
        let (host, token) = address.unwrap().split_once('/').unwrap();
        Served { child, host: host.to_owned(), token: token.to_owned() }
    }
}

impl Served {
    /// Sends a request line, headers that each end in a line end, and a body.
    pub(crate) fn send(&self, line: &str, headers: &str, body: &str) -> Answer {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let request = format!("{line} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n{body}");
        // A refusal may close the connection before all is sent.
        let (_, mut bytes) = (stream.write_all(request.as_bytes()), Vec::new());
        let _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8(bytes).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    pub(crate) fn ask(&self, method: &str, path: &str, body: &str) -> Answer {
        let headers = format!("Host: {}\r\nContent-Length: {}\r\n", self.host, body.len());
        self.send(&format!("{method} /{}/{path}", self.token), &headers, body)
    }

    #[track_caller]
    pub(crate) fn json(&self, method: &str, path: &str) -> Value {
        let answer = self.ask(method, path, "");
        assert_eq!(answer.status, 200, "{path}: {}", answer.body);
        serde_json::from_str(&answer.body).unwrap()
    }
}

/// Without warning, as a power cut would.
impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
