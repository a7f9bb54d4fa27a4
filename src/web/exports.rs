//! The functions that the worker calls. Bytes cross in one buffer that Rust owns, so no pointer is ever followed here.

#![expect(unsafe_code, reason = "the lint counts `no_mangle`, which is how WebAssembly names an export")]

use std::cell::RefCell;

use super::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Tells where the engine's version is written. The export keeps it in the module, where `rulebook book` looks for it.
#[unsafe(no_mangle)]
extern "C" fn rulebook_stamp() -> *const u8 {
    super::STAMP.as_ptr()
}

/// Gives the buffer `length` bytes, keeping those that it has, and tells where they are.
#[unsafe(no_mangle)]
extern "C" fn rulebook_buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Reads the buffer as the site's catalogue, and tells whether it is one.
#[unsafe(no_mangle)]
extern "C" fn rulebook_open() -> bool {
    SESSION.set(serde_json::from_slice(&BUFFER.take()).ok().map(Session::new));
    SESSION.with_borrow(Option::is_some)
}

/// Replaces the message in the buffer by its reply, and gives the reply's length.
#[unsafe(no_mangle)]
extern "C" fn rulebook_reply() -> usize {
    let reply = SESSION.with_borrow_mut(|session| session.as_mut().map(|session| session.reply(&BUFFER.take(), None)));
    BUFFER.set(reply.unwrap_or_default().into_bytes());
    BUFFER.with_borrow(Vec::len)
}
