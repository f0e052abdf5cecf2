//! Connections, and the limits on what comes in.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};

use super::access::Access;
use super::reply::Reply;
use super::routes::{self, Call};
use super::study::Study;

/// Browsers send the cookies of every program on `localhost`, which can take some kilobytes.
const MAX_HEAD_BYTES: usize = 64 << 10;
/// A day's redrawn reference takes up to 0.4 MB a lead.
const MAX_BODY_BYTES: usize = 16 << 20;
/// The pause after a failure to accept, such as for want of file handles.
const RETRY: Duration = Duration::from_millis(100);

pub(super) fn serve(
    listener: std::net::TcpListener,
    access: Access,
    study: Arc<Study>,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let access = Arc::new(access);
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                tokio::time::sleep(RETRY).await;
                continue;
            };
            // Without it a reply is only later.
            let _ = stream.set_nodelay(true);
            let (access, study) = (Arc::clone(&access), Arc::clone(&study));
            let service = service_fn(move |request| {
                let answered = answer(request, Arc::clone(&access), Arc::clone(&study));
                async { Ok::<_, Infallible>(answered.await.into_response()) }
            });
            let mut http = http1::Builder::new();
            // With `half_close`, an edit is saved even if its tab closes before the reply.
            http.timer(TokioTimer::new()).max_buf_size(MAX_HEAD_BYTES).half_close(true);
            tokio::spawn(http.serve_connection(TokioIo::new(stream), service));
        }
    })
}

async fn answer(request: Request<Incoming>, access: Arc<Access>, study: Arc<Study>) -> Reply {
    let Some(path) = access.admit(&request).map(str::to_owned) else {
        let advice = "Open the whole address that was printed when the review was started.";
        return Reply::refusal(StatusCode::FORBIDDEN, advice);
    };
    let (head, body) = request.into_parts();
    let too_large = || {
        let reason = format!("the request is cut short, or over {} MiB", MAX_BODY_BYTES >> 20);
        Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, reason)
    };
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return too_large();
    }
    let Ok(body) = Limited::new(body, MAX_BODY_BYTES).collect().await else { return too_large() };
    let query = head.uri.query().unwrap_or_default().to_owned();
    let call = Call { method: head.method, path, query, body: body.to_bytes() };
    let work = move || routes::answer(&study, &call).unwrap_or_else(|refusal| refusal);
    let worked = tokio::task::spawn_blocking(work).await;
    worked.unwrap_or_else(|error| Reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, error))
}
