//! However a table was saved, it gives the curves of the clean file or a message that settles it.

mod advice;
mod cases;
mod censored;
mod doubts;
mod extent;
mod later;
mod mixtures;
mod packages;
mod packed;
mod parquet;
mod selection;
mod support;
mod tables;
mod text;
mod workbooks;
