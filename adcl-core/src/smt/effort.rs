//! Z3's count of its own work. Unlike the clock, it is the same in every run.

/// All that Z3 has spent on this thread.
pub(crate) fn effort_spent() -> u64 {
    thread_local! {
        static METER: z3::Solver = z3::Solver::new_for_logic("QF_FD").unwrap_or_default();
    }
    match METER.with(|meter| meter.get_statistics().value("rlimit count")) {
        Some(z3::StatisticsValue::UInt(count)) => count.into(),
        Some(z3::StatisticsValue::Double(count)) => count as u64,
        None => 0,
    }
}
