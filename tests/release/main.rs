//! Holds today's code to the releases, commits f518c3f and 4b5756a: what was written or stored against them
//! keeps working.
//!
//! These files describe the releases. When one fails or stops compiling, fix the product, not the file.

mod accounts;
mod idl;
mod items;
mod planning;
