//! `tripbench run`

use std::path::PathBuf;

use super::bench::{Choice, Provider, Rigged, with_buses};
use super::operator::Operator;
use super::status::{Failure, Status};
use super::{console, watchdog};
use crate::clock::Timestamp;
use crate::config::{Bench, Test};
use crate::engine::{Answer, Sink, describe};
use crate::plan::{self, Conditions};
use crate::record::{self, Ending, Entry, Recorder, RunFolder, RunInfo, TestInfo, Unstored, Verdict};
use crate::report::{self, Progress};
use crate::source::{Problem, Problems};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    /// Run the virtual rig on the real clock
    #[arg(long)]
    realtime: bool,
    /// Run only the tests whose name or kind contains this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Skip the tests that this rig cannot do, rather than refuse to start
    #[arg(long)]
    skip_unsupported: bool,
    /// The seed of noise, and of the virtual rig's timing
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Who runs the test, for the report
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// The run folder, new or empty [default: runs/DATE-TIME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let rig = arguments.choice.rig();
    let bench = arguments.choice.load()?;
    let tests = select(&bench, arguments.only.as_deref().unwrap_or_default(), arguments.skip_unsupported)?;
    let Rigged { mut provider, conditions } = arguments.choice.rig_up(&bench, arguments.realtime, arguments.seed)?;

    let folder = RunFolder::create(arguments.out.as_deref(), rig)?;
    let info = run_info(&bench, &tests, &folder, arguments, &conditions)?;
    let recorder = Recorder::start(&folder, &info).map_err(|problem| Failure::Bench(problem.into()))?;
    let mut sink = Outputs { recorder, progress: Progress::new(tests.len(), rig), operator: Operator::new(rig) };
    let ending = with_buses!(&mut provider, buses => plan::run(&bench, &tests, buses, &conditions, &mut sink));
    watchdog::stopping();
    sink.progress.finish();
    let recorded = sink.recorder.finish();
    if let Err(failure) = &recorded {
        let remedy = format!("make room, then run `tripbench report {}`", folder.path().display());
        console::warn(&Problem::new(format!("the record is incomplete: {failure}")).remedy(remedy));
    }
    if let Provider::Virtual(rig) = &provider {
        rig.halted().iter().for_each(console::warn);
    }

    let summary = report::build(folder.path()).map_err(|problem| Failure::Bench(problem.into()));
    let ending = ending.map_err(Failure::Bench)?;
    let summary = summary?;
    console::say(&summary.table(console::has_colour()));
    let status = match (ending, summary.verdict) {
        (Ending::Interrupted, _) => Status::Interrupted,
        (_, Verdict::Fail) => Status::ControllerFailed,
        (Ending::Completed, Verdict::Pass) if recorded.is_ok() => Status::Passed,
        _ => Status::BenchFault,
    };
    Ok(status)
}

pub fn select<'a>(bench: &'a Bench, only: &str, skip_unsupported: bool) -> Result<Vec<&'a Test>, Problems> {
    let tests: Vec<&Test> = bench.plan.tests.iter().filter(|test| test.matches(only)).collect();
    if tests.is_empty() {
        let problem = Problem::new(format!("no test's name or kind contains \"{only}\""));
        return Err(problem.remedy("`tripbench check` lists the tests").into());
    }
    let mut problems = super::check::unsupported(tests.iter().copied());
    if problems.is_empty() || skip_unsupported {
        return Ok(tests);
    }
    let count = tests.iter().filter(|test| test.unsupported.is_some()).count();
    let summary =
        Problem::new(format!("this rig cannot do {count} of the {} tests, so nothing was driven", tests.len()));
    problems.insert(0, summary.remedy("mend what follows, or give --skip-unsupported to run the rest"));
    Err(Problems(problems))
}

fn run_info(
    bench: &Bench,
    tests: &[&Test],
    folder: &RunFolder,
    arguments: &Arguments,
    conditions: &Conditions,
) -> Result<RunInfo, Unstored> {
    Ok(RunInfo {
        format: record::FORMAT,
        tool_version: env!("CARGO_PKG_VERSION").into(),
        rig: arguments.choice.rig(),
        realtime: conditions.clock.is_real(),
        started: jiff::Timestamp::now(),
        seed: conditions.seed,
        bench: bench.name.clone(),
        controller: bench.controller_name.clone(),
        identity: bench.identity.clone(),
        operator: arguments.operator.clone(),
        wiring: bench.rig.name.clone(),
        wired: bench.rig.wired,
        only: arguments.only.clone(),
        boards: describe::boards(bench),
        signals: describe::signals(bench),
        tests: tests.iter().map(|test| TestInfo { name: test.name.clone(), kind: test.kind.clone() }).collect(),
        inputs: bench
            .inputs
            .iter()
            .map(|input| folder.store_input(&input.stored_as, &input.source))
            .collect::<Result<_, _>>()?,
        calibration: bench.calibration.in_use.clone(),
        warnings: bench.warnings.iter().map(Problem::advice).collect(),
    })
}

/// The run folder and the terminal.
struct Outputs {
    recorder: Recorder,
    progress: Progress,
    operator: Operator,
}

impl Sink for Outputs {
    fn event(&mut self, entry: Entry) {
        self.progress.observe(&entry);
        self.recorder.event(entry);
    }

    fn trace(&mut self, time: Timestamp, values: &[f64]) {
        self.recorder.trace(time, values);
    }

    fn ask(&mut self, question: &str, optional: bool) -> bool {
        self.operator.ask(question, optional)
    }

    fn answer(&mut self, patience: std::time::Duration) -> Answer {
        self.operator.answer(patience)
    }

    fn alive(&mut self) {
        watchdog::feed();
    }

    fn failure(&self) -> Option<String> {
        self.recorder.failure()
    }
}
