//! `tripbench simulate`: Structured Text alone, with no wires.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::status::{Failure, Status};
use crate::clock::parse_duration;
use crate::source::{Problem, Problems, Source};
use crate::st::{self, Machine, Program, RuntimeFault, Value, Variable};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Programs run in this order, and share VAR_GLOBAL
    #[arg(required = true, value_name = "FILE.st")]
    files: Vec<PathBuf>,
    /// How many steps to run
    #[arg(long, value_name = "N")]
    steps: u64,
    /// The time between steps
    #[arg(long, value_name = "DURATION", default_value = "100 ms", value_parser = parse_step)]
    step: Duration,
    /// Sets a variable just before a step; steps count from 1
    #[arg(long, value_name = "STEP:NAME=VALUE")]
    set: Vec<String>,
    /// The variables to print, or paths such as Timer.ET and Table[3]
    #[arg(long, required = true, value_name = "A,B,...")]
    show: Vec<String>,
}

impl Arguments {
    /// The names of `--show`. The comma in `Grid[1,2]` separates none.
    fn shown(&self) -> impl Iterator<Item = &str> {
        let names = self.show.iter().flat_map(|list| {
            let mut in_brackets = false;
            list.split(move |c| {
                in_brackets = (in_brackets || c == '[') && c != ']';
                c == ',' && !in_brackets
            })
        });
        names.map(str::trim)
    }
}

fn parse_step(text: &str) -> Result<Duration, String> {
    Some(parse_duration(text)?).filter(|step| !step.is_zero()).ok_or_else(|| "a step must be longer than zero".into())
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut problems = Problems::default();
    let sources: Vec<_> = arguments.files.iter().filter_map(|path| problems.keep(Source::read(path))).collect();
    let program = st::compile(&problems.or(sources)?)?;

    let mut problems = Problems::default();
    let columns: Vec<_> = arguments.shown().filter_map(|name| problems.keep(program.find(name))).collect();
    let mut settings: Vec<_> =
        arguments.set.iter().filter_map(|text| problems.keep(Setting::parse(text, &program))).collect();
    problems.or(())?;
    settings.sort_by_key(|setting| setting.step);

    let outcome = "the simulation keeps to --step; make the two agree";
    program.interval_differs(arguments.step, outcome).iter().for_each(super::console::warn);
    let machine = Machine::new(&program, arguments.step);
    match print_steps(arguments, machine, &settings, &columns) {
        Ok(None) => Ok(Status::Passed),
        Ok(Some((step, fault))) => {
            let when = Problem::new(format!("the simulation stopped in step {step}"));
            Err(Failure::Bench(Problems(vec![program.explain(fault), when])))
        }
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Passed),
        Err(error) => Err(Failure::Bench(Problem::new(format!("cannot write the output: {error}")).into())),
    }
}

/// Prints a row for each step, up to the one that faults, if any does.
fn print_steps(
    arguments: &Arguments,
    mut machine: Machine,
    settings: &[Setting],
    columns: &[Variable],
) -> io::Result<Option<(u64, RuntimeFault)>> {
    let mut out = BufWriter::new(io::stdout().lock());
    let quoted = |name: &str| if name.contains(',') { format!("\"{name}\"") } else { name.into() };
    let header: Vec<_> = arguments.shown().map(quoted).collect();
    writeln!(out, "step,{}", header.join(","))?;
    let mut settings = settings.iter().peekable();
    for step in 1..=arguments.steps {
        while let Some(setting) = settings.next_if(|setting| setting.step == step) {
            machine.set_value(setting.variable, setting.value);
        }
        if let Err(fault) = machine.scan() {
            return Ok(Some((step, fault)));
        }
        write!(out, "{step}")?;
        for &column in columns {
            write!(out, ",{}", machine.value(column))?;
        }
        writeln!(out)?;
    }
    out.flush().map(|()| None)
}

/// One `--set`.
struct Setting {
    step: u64,
    variable: Variable,
    value: Value,
}

impl Setting {
    fn parse(text: &str, program: &Program) -> Result<Self, Problem> {
        let problem = |complaint: &str| Problem::new(format!("`--set {text}` {complaint}"));
        let Some((step, (name, value))) =
            text.split_once(':').and_then(|(step, rest)| Some((step, rest.split_once('=')?)))
        else {
            return Err(problem("is incomplete").remedy("write STEP:NAME=VALUE, as in `21:Mode=1`"));
        };
        let Ok(step @ 1..) = step.trim().parse::<u64>() else {
            return Err(problem("names no step").remedy("steps are whole numbers, counted from 1"));
        };
        let variable = program.find(name.trim())?;
        if variable.is_constant() {
            let (source, span) = program.declaration(variable);
            return Err(problem("would change a constant").at(source, span).remedy("declare it without CONSTANT"));
        }
        let value = variable
            .parse(value)
            .map_err(|remedy| problem(&format!("has no {} value", variable.type_name())).remedy(remedy))?;
        Ok(Self { step, variable, value })
    }
}
