//! What is sent back.

use std::fmt::Display;

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use serde::Serialize;

use crate::Error;

/// Patient data stays out of the browser's cache, and out of other pages.
const HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    ("content-security-policy", "frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
];

#[derive(Debug)]
pub(super) struct Reply {
    status: StatusCode,
    content_type: &'static str,
    body: Vec<u8>,
}

impl Reply {
    pub(super) fn html(body: Vec<u8>) -> Self {
        Self { status: StatusCode::OK, content_type: "text/html; charset=utf-8", body }
    }

    pub(super) fn json(value: &impl Serialize) -> Self {
        match serde_json::to_vec(value) {
            Ok(body) => Self { status: StatusCode::OK, content_type: "application/json", body },
            Err(error) => Self::refusal(StatusCode::INTERNAL_SERVER_ERROR, error),
        }
    }

    pub(super) fn refusal(status: StatusCode, reason: impl Display) -> Self {
        let body = reason.to_string().into_bytes();
        Self { status, content_type: "text/plain; charset=utf-8", body }
    }

    pub(super) fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::from(self.body));
        *response.status_mut() = self.status;
        let headers = response.headers_mut();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static(self.content_type));
        for (name, value) in HEADERS {
            headers.insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        Self::refusal(StatusCode::INTERNAL_SERVER_ERROR, error)
    }
}

impl From<stwatch::Error> for Reply {
    fn from(error: stwatch::Error) -> Self {
        Error::from(error).into()
    }
}
