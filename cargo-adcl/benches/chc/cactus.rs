//! A cactus plot as SVG: how many problems each solver solves within a time for each.

use crate::results::{self, Run, name};
use crate::solvers::Solver;

const LEFT: f64 = 64.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 380.0;
/// The foot of the logarithmic time axis, in seconds.
const FASTEST: f64 = 0.01;

/// The Okabe-Ito colours, which stay apart for colour-blind readers. Z3's lines are dashed.
fn stroke(solver: Solver) -> &'static str {
    match solver {
        Solver::Portfolio => r##"stroke="#0072b2""##,
        Solver::Adcl => r##"stroke="#d55e00""##,
        Solver::Abmc => r##"stroke="#009e73""##,
        Solver::Spacer => r##"stroke="#cc79a7""##,
        Solver::Z3Spacer => r##"stroke="#000000" stroke-dasharray="6 4""##,
        Solver::Z3Bmc => r##"stroke="#e69f00" stroke-dasharray="6 4""##,
    }
}

struct Axes {
    problems: usize,
    timeout: f64,
}

impl Axes {
    fn x(&self, solved: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * solved as f64 / self.problems as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let share = (seconds / FASTEST).ln() / (self.timeout / FASTEST).ln();
        BOTTOM - (BOTTOM - TOP) * share.clamp(0.0, 1.0)
    }

    fn draw(&self) -> String {
        let mut svg = String::new();
        let line = |x1: f64, y1: f64, x2: f64, y2: f64| {
            format!("<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"#ddd\"/>\n")
        };
        let decades = (-2..).map(|power| 10f64.powi(power));
        for seconds in decades.take_while(|&seconds| seconds <= self.timeout) {
            let y = self.y(seconds);
            svg += &(line(LEFT, y, RIGHT, y) + &text(LEFT - 8.0, y + 4.0, "end", seconds));
        }
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let step = steps.find(|step| step * 10 >= self.problems).unwrap_or(1);
        for solved in (0..=self.problems).step_by(step) {
            let x = self.x(solved);
            svg += &(line(x, TOP, x, BOTTOM) + &text(x, BOTTOM + 18.0, "middle", solved));
        }
        svg += &text(
            (LEFT + RIGHT) / 2.0,
            BOTTOM + 42.0,
            "middle",
            "problems solved",
        );
        let label = text(
            -(TOP + BOTTOM) / 2.0,
            18.0,
            "middle",
            "seconds for one problem",
        );
        svg + &format!("<g transform=\"rotate(-90)\">{label}</g>\n")
    }
}

pub fn svg(runs: &[Run], timeout: u64) -> String {
    let curves: Vec<(Solver, Vec<f64>)> = results::by_solver(runs)
        .into_iter()
        .map(|(solver, own)| {
            let mut times: Vec<f64> = own
                .iter()
                .filter(|r| r.is_solved())
                .map(|r| r.seconds)
                .collect();
            times.sort_by(f64::total_cmp);
            (solver, times)
        })
        .collect();
    let most = curves
        .iter()
        .map(|(_, times)| times.len())
        .max()
        .unwrap_or(0);
    let axes = Axes {
        problems: most + most / 20 + 1,
        timeout: timeout as f64,
    };

    let mut body = axes.draw();
    for (row, (solver, times)) in curves.iter().enumerate() {
        let point = |(solved, &time)| format!("{:.1},{:.1} ", axes.x(solved), axes.y(time));
        let points: String = (1..).zip(times).map(point).collect();
        let (x, y) = (RIGHT + 16.0, TOP + 10.0 + 22.0 * row as f64);
        body += &format!(
            "<g fill=\"none\" stroke-width=\"2\" {}><polyline points=\"{points}\"/>\
             <path d=\"M{x} {y}h26\"/></g>\n",
            stroke(*solver)
        );
        body += &text(
            x + 32.0,
            y + 4.0,
            "start",
            format!("{} ({})", name(solver), times.len()),
        );
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 770 435\" \
         font-family=\"sans-serif\" font-size=\"13\">\n\
         <title>Problems solved within a time limit, by solver</title>\n\
         <rect width=\"770\" height=\"435\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

fn text(x: f64, y: f64, anchor: &str, content: impl std::fmt::Display) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}
