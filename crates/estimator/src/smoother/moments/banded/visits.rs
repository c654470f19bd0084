//! The observations of several curves, in one sequence.

#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub time: f64,
    pub value: f64,
    pub curve: usize,
}

/// Deals the visits into about a bucket each, which leaves little to sort.
pub(super) fn in_order_of_time(curves: &[(&[f64], &[f64])]) -> Vec<Visit> {
    let count: usize = curves.iter().map(|curve| curve.0.len()).sum();
    let bucket = |time: f64| (time * count as f64) as u32 as usize;
    let mut starts = vec![0; count + 2];
    for &time in curves.iter().flat_map(|curve| curve.0) {
        starts[bucket(time) + 1] += 1;
    }
    for index in 1..starts.len() {
        starts[index] += starts[index - 1];
    }
    let blank = Visit {
        time: 0.0,
        value: 0.0,
        curve: 0,
    };
    let mut visits = vec![blank; count];
    for (curve, (times, values)) in curves.iter().enumerate() {
        for (&time, &value) in times.iter().zip(*values) {
            let slot = &mut starts[bucket(time)];
            visits[*slot] = Visit { time, value, curve };
            *slot += 1;
        }
    }
    let mut start = 0;
    for &end in &starts {
        if end > start + 1 {
            visits[start..end].sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        start = end;
    }
    visits
}
