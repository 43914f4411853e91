//! Holds today's code to the release, commit f518c3f: what was written or stored against it keeps working.
//!
//! These files describe the release. When one fails or stops compiling, fix the product, not the file.

mod accounts;
mod idl;
mod items;
mod planning;
