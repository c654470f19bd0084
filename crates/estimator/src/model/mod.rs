//! What the likelihood assumes, apart from how it is fitted. Subject i at time t gives
//!
//! Y_i(t) = mu(t) + x_i(t)' beta(t) + F_i(t) + M_i(t) + R_i(t) + e_i(t),
//!
//! a linear mixed model (Laird and Ware, 1982) whose independent Gaussian terms are the [`parts`].

pub(crate) mod basis;
pub(crate) mod blocks;
pub(crate) mod cells;
pub(crate) mod effects;
mod fitted;
pub(crate) mod known;
pub(crate) mod ladder;
pub(crate) mod layout;
mod member;
pub(crate) mod parts;
pub(crate) mod path;
pub(crate) mod prior;
mod process;
pub(crate) mod state;
pub(crate) mod tails;
pub(crate) mod terms;

pub use fitted::Model;
pub(crate) use fitted::{Group, Stored};
pub(crate) use member::Member;
pub(crate) use path::Path;
pub(crate) use process::Process;
