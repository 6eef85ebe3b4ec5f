//! The library's one entry point for the page.

use wasm_bindgen::prelude::wasm_bindgen;

/// Both are JSON: see `web/src/protocol.ts`.
#[wasm_bindgen]
pub fn answer(question: &str) -> String {
    dckit::playground::answer(question)
}
