//! The tour, the viewer and the self-test as a WebAssembly module.
//!
//! `site/page.js` owns the canvas and collects input. It sends that to `site/worker.js`, which calls
//! this module and sends pixels back, so a slow frame never freezes the page. The two sides exchange
//! JSON [messages](protocol) through the few functions of [`abi`]. That needs no binding generator, whose
//! command would have to be installed, in the very version of its crate, before the site could be built.

pub mod abi;
mod dropped_files;
mod page;
mod protocol;
mod selftest;
