mod brownian_bridge;
mod brownian_motion;
mod fractional_brownian_motion;
mod geometric_brownian_motion;
mod matern;
mod ornstein_uhlenbeck;
mod piecewise_cubic;

pub use brownian_bridge::BrownianBridge;
pub use brownian_motion::BrownianMotion;
pub use fractional_brownian_motion::FractionalBrownianMotion;
pub use geometric_brownian_motion::GeometricBrownianMotion;
pub use matern::Matern;
pub use ornstein_uhlenbeck::OrnsteinUhlenbeck;
pub use piecewise_cubic::PiecewiseCubic;
