//! Linear algebra and splines, which know no statistics.

pub(crate) mod cholesky;
pub(crate) mod eigen;
pub(crate) mod gram;
pub(crate) mod lanes;
pub(crate) mod spare;
pub(crate) mod spline;
pub(crate) mod student;
