//! The keys of a design, as the packages give them.

use roughcov_base::Silent;
use roughcov_bridge::simulate;
use serde_json::json;

#[test]
fn a_list_of_times_settles_r_and_takes_the_keys_of_a_design() {
    for times in [json!([0, 2, 8]), json!("schedule(0, 2, 8)")] {
        let mut keys = json!({"n": 1, "times": times, "start": "fixed", "mean": 3, "rounding": 1});
        let drawn = simulate(keys.clone(), &Silent).unwrap();
        assert_eq!(drawn.times, [0.0, 0.25, 1.0]);
        assert!(drawn.values[0] == 3.0 && drawn.values[1].fract() == 0.0);
        keys["r"] = 5.into();
        let refusal = simulate(keys, &Silent).err().unwrap().to_string();
        assert!(refusal.contains("`r` must be 3 or left out"), "{refusal}");
    }
}
