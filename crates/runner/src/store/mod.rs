//! Everything on disk: output folders, checkpoints, tables and versioned JSON.

pub mod checkpoint;
pub mod columns;
pub mod folder;
pub mod manifest;
pub mod rows;
pub mod table;
pub mod versioned;
