//! A connection to an X server.
//!
//! It is our own. That needs no `XInitThreads`, and an error on it, such as a window that has just been
//! destroyed, does not reach the program's handler.

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::{Arc, Mutex};

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

pub(super) type XResult<T> = Result<T, Box<dyn Error>>;

pub(crate) struct Server {
    pub(super) connection: RustConnection,
    pub(super) screen: usize,
    pub(super) has_shared_memory: bool,
    /// The windows in which the capture key is watched for.
    pub(super) watched: Mutex<BTreeSet<u32>>,
}

impl Server {
    pub(crate) fn connect(display: &str) -> XResult<Arc<Self>> {
        let (connection, screen) = RustConnection::connect(Some(display))?;
        // The memory is passed as a file descriptor, which needs a Unix socket and version 1.2.
        let is_local = display.starts_with(':') || display.starts_with("unix:");
        let has_shared_memory = is_local
            && connection.extension_information(shm::X11_EXTENSION_NAME)?.is_some()
            && connection
                .shm_query_version()?
                .reply()
                .is_ok_and(|version| (version.major_version, version.minor_version) >= (1, 2));
        Ok(Arc::new(Self { connection, screen, has_shared_memory, watched: Mutex::default() }))
    }

    /// An identifier that no window has.
    pub(crate) fn new_id(&self) -> Option<u32> {
        self.connection.generate_id().ok()
    }

    /// `None` if there is no such window or pixmap. The server has then also done all that was sent.
    pub(crate) fn size_of(&self, drawable: u32) -> Option<[u32; 2]> {
        let geometry = self.connection.get_geometry(drawable).ok()?.reply().ok();
        // Errors of requests that have no reply would pile up.
        while let Ok(Some(_)) = self.connection.poll_for_event() {}
        geometry.map(|geometry| [geometry.width.into(), geometry.height.into()])
    }
}
