//! A job shop, and the text format of JSPLIB and the OR-Library.

use std::ops::Range;

/// The model has a requirement for each pair of steps on one machine.
const MOST_PAIRS: usize = 2_000_000;

/// Sums of times up to this stay exact.
const LONGEST_TIME: f64 = 1e9;

/// A line, or 0 for the whole file, and what is wrong with it.
type Fault = (usize, String);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub(crate) machine: usize,
    pub(crate) time: i64,
}

/// Each job has as many steps as there are machines.
#[derive(Debug, PartialEq)]
pub(crate) struct Shop {
    /// The machines' numbers, which start at 0 or at 1.
    pub(crate) machines: Range<usize>,
    pub(crate) jobs: Vec<Vec<Step>>,
}

impl Shop {
    pub(crate) fn small() -> Self {
        let jobs = [
            [(0, 4), (1, 3), (2, 2)],
            [(1, 1), (0, 4), (2, 4)],
            [(2, 3), (1, 2), (0, 3)],
            [(1, 3), (2, 3), (0, 1)],
        ];
        let steps = |job: [_; 3]| job.map(|(machine, time)| Step { machine, time }).to_vec();
        Self {
            machines: 0..3,
            jobs: jobs.map(steps).to_vec(),
        }
    }

    /// Lines of words before the sizes and after the last job are titles and notes.
    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        let mut rows = (1..)
            .zip(text.lines().map(cells))
            .filter(|row| !row.1.is_empty());
        let is_numeric = |cells: &[&str]| cells.iter().all(|cell| cell.parse::<f64>().is_ok());
        let expected = "expected the numbers of jobs and machines, such as `10 5`";
        let (line, sizes) = (rows.find(|(_, cells)| cells.len() > 1 && is_numeric(cells)))
            .ok_or((0, expected.to_owned()))?;
        let [count @ (1..), machines @ (1..)] = numbers(line, &sizes)?[..] else {
            return Err((line, expected.into()));
        };
        if count.saturating_mul(count + 1).saturating_mul(machines) / 2 > MOST_PAIRS {
            let message = format!(
                "{count} jobs on {machines} machines are past the limit of {MOST_PAIRS} pairs of steps on one machine"
            );
            return Err((line, message));
        }
        let mut jobs = Vec::new();
        for (line, cells) in rows.by_ref().take(count) {
            jobs.push(job(line, &cells, machines)?);
        }
        if jobs.len() < count {
            return Err((
                line,
                format!("this announces {count} jobs, but {} follow", jobs.len()),
            ));
        }
        if let Some((line, _)) = rows.find(|(_, cells)| cells.len() > 1 && is_numeric(cells)) {
            return Err((
                line,
                format!("more numbers follow the {count} jobs; keep one instance in a file"),
            ));
        }
        let is_used = |machine| {
            jobs.iter()
                .flatten()
                .any(|step: &Step| step.machine == machine)
        };
        let first = usize::from(is_used(machines));
        if first == 1 && is_used(0) {
            return Err((
                line,
                format!(
                    "this announces {machines} machines, but the jobs use both machine 0 and machine {machines}"
                ),
            ));
        }
        Ok(Self {
            machines: first..first + machines,
            jobs,
        })
    }

    /// For each machine, the job and the step of all that it has to do.
    pub(crate) fn queues(&self) -> Vec<Vec<(usize, usize)>> {
        let mut queues = vec![Vec::new(); self.machines.len()];
        for (job, steps) in self.jobs.iter().enumerate() {
            for (place, step) in steps.iter().enumerate() {
                queues[step.machine - self.machines.start].push((job, place));
            }
        }
        queues
    }

    /// The same order on each machine, with every step as early as that allows. The makespan
    /// alone leaves the steps off the critical path free to wait.
    pub(crate) fn without_waiting(&self, starts: &[Vec<i64>]) -> Vec<Vec<i64>> {
        let mut order = self.queues().concat();
        order.sort_by_key(|&(job, step)| (starts[job][step], self.jobs[job][step].time, step));
        let (mut job_ends, mut machine_ends) =
            (vec![0; self.jobs.len()], vec![0; self.machines.end]);
        let mut early = starts.to_vec();
        for (job, step) in order {
            let Step { machine, time } = self.jobs[job][step];
            let start = job_ends[job].max(machine_ends[machine]);
            (early[job][step], job_ends[job], machine_ends[machine]) =
                (start, start + time, start + time);
        }
        early
    }

    pub(crate) fn makespan(&self, starts: &[Vec<i64>]) -> i64 {
        let steps = self.jobs.iter().flatten().zip(starts.iter().flatten());
        steps
            .map(|(step, start)| start + step.time)
            .max()
            .unwrap_or(0)
    }
}

/// The cells before any comment, whichever separator and quotes a spreadsheet gave them.
fn cells(line: &str) -> Vec<&str> {
    let data = line.split('#').next().unwrap_or_default();
    let cells = data.split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
    cells.filter(|cell| !cell.is_empty()).collect()
}

fn numbers(line: usize, cells: &[&str]) -> Result<Vec<usize>, Fault> {
    let number = |cell: &&str| match cell.parse::<f64>() {
        Ok(value) if value.fract() == 0.0 && (0.0..=LONGEST_TIME).contains(&value) => {
            Ok(value as usize)
        }
        _ => Err((
            line,
            format!("expected a whole number from 0 to {LONGEST_TIME}, found `{cell}`"),
        )),
    };
    cells.iter().map(number).collect()
}

fn job(line: usize, cells: &[&str], machines: usize) -> Result<Vec<Step>, Fault> {
    let numbers = numbers(line, cells)?;
    if numbers.len() != 2 * machines {
        let found = numbers.len();
        return Err((
            line,
            format!(
                "expected a machine and a time for each of {machines} steps, found {found} numbers"
            ),
        ));
    }
    let step = |pair: &[usize]| match pair[0] {
        machine if machine <= machines => Ok(Step {
            machine,
            time: pair[1] as i64,
        }),
        machine => Err((
            line,
            format!(
                "there is no machine {machine} among {machines}; write each step as its machine and then its time"
            ),
        )),
    };
    numbers.chunks(2).map(step).collect()
}
