//! A study's folder: its checkpoints, tables and manifest.

pub mod checkpoint;
pub mod columns;
pub mod export;
pub mod extra;
pub mod manifest;
mod parquet;
pub mod portable;
pub mod rows;
pub mod table;
