//! `plant.st` and `controller.st`

use super::real;
use crate::import::project::{Kind, Project, Signal, Trigger};
use crate::st::identifier_for;

/// A flow is per hour, so this gives a pulse every second.
const PULSES_AN_HOUR: f64 = 3600.0;

pub fn plant(project: &Project) -> String {
    let declaration = |signal: &Signal| {
        let name = identifier_for(&signal.tag);
        match signal.kind {
            Kind::Analog(_) => format!("    {name} : REAL := {};\n", real(signal.healthy())),
            Kind::Contact => {
                format!("    {name} : BOOL := {};\n", if signal.healthy() == 0.0 { "FALSE" } else { "TRUE" })
            }
            Kind::Pulse { weight } => {
                let flow = identifier_for(&format!("{}_Flow", signal.tag));
                format!("    {flow} : REAL := {}; // per hour\n", real(weight * PULSES_AN_HOUR))
            }
            Kind::Output { .. } => format!("    {name} : BOOL; // from the controller\n"),
            Kind::AnalogOutput(_) => format!("    {name} : REAL; // from the controller\n"),
        }
    };
    format!(
        "(* A plant that holds each signal at a healthy value: an analog one is midway between its limits.\n   \
         In a variable's name, `_` stands for each character of the tag that is no letter or digit. *)\n\n\
         VAR_GLOBAL\n{}END_VAR\n\nPROGRAM HealthyPlant\n// To close the loop, work the inputs out from the outputs here.\nEND_PROGRAM\n",
        project.signals.iter().map(declaration).collect::<String>()
    )
}

pub fn controller(project: &Project) -> String {
    let (mut declarations, mut clearing, mut logic) = (String::new(), String::new(), String::new());
    for signal in &project.signals {
        let name = identifier_for(&signal.tag);
        declarations += &match signal.kind {
            Kind::Analog(_) => {
                format!("    {name} : REAL; {} : BOOL;\n", identifier_for(&format!("{}_Fault", signal.tag)))
            }
            Kind::Pulse { .. } | Kind::AnalogOutput(_) => format!("    {name} : REAL;\n"),
            Kind::Contact | Kind::Output { .. } => format!("    {name} : BOOL;\n"),
        };
        if signal.kind == (Kind::Output { is_effect: true }) {
            clearing += &format!("{name} := FALSE;\n");
        }
        for cause in signal.causes.iter().filter(|cause| !cause.effects.is_empty()) {
            let condition = match cause.trigger {
                Trigger::Above(limit) => format!("{name} >= {}", real(limit)),
                Trigger::Below(limit) => format!("{name} <= {}", real(limit)),
                Trigger::Contact(true) => name.clone(),
                Trigger::Contact(false) => format!("NOT {name}"),
            };
            let act = |&effect: &usize| format!("    {} := TRUE;\n", identifier_for(&project.signals[effect].tag));
            logic += &format!("\nIF {condition} THEN\n{}END_IF;\n", cause.effects.iter().map(act).collect::<String>());
        }
    }
    format!(
        "(* A stand-in that does just what the matrix says, with no latch, delay or dead band.\n   \
         A pass against it shows that the bench is ready, and says nothing of the real controller. *)\n\n\
         VAR_GLOBAL\n{declarations}END_VAR\n\nPROGRAM StandIn\n{clearing}{logic}END_PROGRAM\n"
    )
}
