//! A wiring file: the boards, and which signal is on which of their channels.

use serde::Deserialize;
use toml::Spanned;

use super::board::{self, Fitted};
use super::{Home, Loader, endpoint, find_signal, points};
use crate::config::node::Node;
use crate::config::values::{Name, Time, Value};
use crate::config::*;
use crate::signal::Electrical;
use crate::source::{Problem, Problems, Source, did_you_mean};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WiringFile {
    name: String,
    wired: Option<bool>,
    #[serde(default)]
    unwired: Vec<Name>,
    #[serde(default)]
    wire: Vec<WireTable>,
    heartbeat: Option<HeartbeatTable>,
    #[serde(default)]
    jumper: Vec<JumperTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HeartbeatTable {
    channel: Name,
    period: Time,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JumperTable {
    from: Name,
    to: Name,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WireTable {
    signal: Name,
    terminal: Name,
    channel: Name,
    #[serde(rename = "break")]
    break_relay: Option<Name>,
    monitor: Option<Name>,
    active_low: Option<Spanned<bool>>,
    contact: Option<Spanned<Contact>>,
    energised_when: Option<Spanned<bool>>,
    safe: Option<Spanned<Value>>,
}

pub fn read(loader: &mut Loader, file: &Home, signals: &[Signal], points: &[Point]) -> Result<Rig, Problems> {
    let source = &file.source;
    let mut root = Node::parse(source)?;
    let mut problems = Problems::default();
    let mut boards: Vec<Fitted> = Vec::new();
    for (name, table) in root.require("board")?.entries()? {
        let Some(fitted) = problems.keep(board::read(loader, file, &name, table, points)) else { continue };
        if let Some(other) = boards.iter().find(|other| other.board.bus.same_place_as(&fitted.board.bus)) {
            let cause = format!("`{name}` and `{}` are both at {}", other.board.name, other.board.bus);
            problems.push(source.problem(name.span(), cause).remedy("give each board its own device or address"));
        }
        let port = endpoint::check_port(&fitted.board.bus, boards.iter().map(|other| &other.board));
        problems.keep(port.map_err(|problem| problem.at(source, name.span())));
        boards.push(fitted);
    }
    let wiring: WiringFile = root.read()?;
    let boards = std::mem::take(&mut problems).or(boards)?;

    let mut panel = Panel { source, signals, boards, wires: Vec::new(), placed: vec![false; signals.len()] };
    for table in &wiring.wire {
        problems.keep(panel.connect(table, &mut loader.warnings));
    }
    if let Some(heartbeat) = &wiring.heartbeat {
        problems.keep(panel.add_line(&heartbeat.channel, Role::Heartbeat));
    }
    for (index, jumper) in wiring.jumper.iter().enumerate() {
        problems.keep(panel.add_line(&jumper.from, Role::JumperOut(index)));
        problems.keep(panel.add_line(&jumper.to, Role::JumperIn(index)));
    }
    for tag in &wiring.unwired {
        problems.keep(panel.place(tag));
    }
    problems.0.extend((0..signals.len()).filter_map(|index| panel.connect_by_name(SignalId(index)).err()));
    // After any other mistake, a missing signal is most likely the one that was misspelt.
    if problems.0.is_empty() {
        for (signal, _) in signals.iter().zip(&panel.placed).filter(|(_, placed)| !**placed) {
            let remedy = "add a [[wire]] for it, or list it in `unwired` if this rig cannot carry it";
            problems.push(source.problem(0..0, format!("`{}` is not wired", signal.tag)).remedy(remedy));
        }
    }
    let boards: Vec<Board> = panel.boards.into_iter().map(|fitted| fitted.board).collect();
    problems.or(Rig {
        name: wiring.name,
        wired: wiring.wired.unwrap_or(true)
            && !boards.iter().any(|board| board.is_controller_map() || matches!(board.bus, Bus::Slave(_))),
        boards,
        wires: panel.wires,
        link: None,
        heartbeat: wiring.heartbeat.map(|heartbeat| heartbeat.period.0),
    })
}

fn role_of(id: SignalId, signal: &Signal) -> Role {
    match signal.kind {
        SignalKind::Analog(_) | SignalKind::Contact => Role::Drive(id),
        SignalKind::Pulse(_) => Role::Pulses(id),
        SignalKind::Output { .. } | SignalKind::AnalogOutput(_) => Role::Sense(id),
    }
}

/// The rig while it is being wired.
struct Panel<'a> {
    source: &'a Source,
    signals: &'a [Signal],
    boards: Vec<Fitted>,
    wires: Vec<Wire>,
    placed: Vec<bool>,
}

impl Panel<'_> {
    fn connect(&mut self, table: &WireTable, warnings: &mut Vec<Problem>) -> Result<(), Problem> {
        let id = self.place(&table.signal)?;
        let signal = &self.signals[id.0];
        if let Some(other) = self.wires.iter().find(|wire| same_name(&wire.terminal, table.terminal.get_ref())) {
            let cause = format!("terminal {} already has `{}`", table.terminal, self.tag_on(other));
            return Err(self.source.problem(table.terminal.span(), cause).remedy("give each signal its own terminal"));
        }
        let mut wire = self.claim(&table.channel, role_of(id, signal), &table.terminal)?;
        points::adapt(&mut wire.channel, signal).map_err(|problem| problem.at(self.source, table.channel.span()))?;
        self.check_fit(&wire, signal, &table.channel)?;
        let kind = wire.channel.kind;
        wire.active_low =
            self.setting(&table.active_low, kind.is_digital(), "a digital channel")?.unwrap_or(wire.active_low);
        wire.contact = self.setting(&table.contact, kind == ChannelKind::Relay, "a relay")?.unwrap_or_default();
        wire.energised_when = self
            .setting(&table.energised_when, signal.acted_value().is_some(), "a digital output of the controller")?
            .unwrap_or(true);
        if let Some(Value(safe)) = self.setting(&table.safe, wire.is_output(), "what the bench drives")? {
            if !wire.channel.reach.contains(safe) || (signal.scale().is_none() && safe.fract() != 0.0) {
                let cause = format!("{} cannot reach this level", table.channel);
                let span = table.safe.as_ref().map(Spanned::span).unwrap_or_default();
                return Err(self.source.problem(span, cause).remedy(format!("it reaches {}", wire.channel.reach)));
            }
            wire.safe = safe;
        }
        if signal.trips_when() == Some(wire.energised_when) {
            let span = table.energised_when.as_ref().map_or(table.signal.span(), Spanned::span);
            let cause = format!("`{}` is energised to trip, so a dead controller looks like a healthy one", signal.tag);
            let remedy = format!(
                "to de-energise to trip, invert the output in the controller and write `energised_when = {}`",
                !wire.energised_when
            );
            warnings.push(self.source.problem(span, cause).remedy(remedy));
        }
        self.wires.push(wire);
        table.monitor.iter().try_for_each(|adc| self.add_monitor(adc, id, &table.terminal))?;
        table.break_relay.iter().try_for_each(|relay| self.add_break(relay, id, &table.terminal))
    }

    /// In the controller's own map, a signal with no `[[wire]]` takes the point of its name.
    fn connect_by_name(&mut self, id: SignalId) -> Result<(), Problem> {
        let Some(map) = self.boards.iter().find(|fitted| fitted.board.is_controller_map()) else { return Ok(()) };
        if std::mem::replace(&mut self.placed[id.0], true) {
            return Ok(());
        }
        let signal = &self.signals[id.0];
        let point = map.channels.iter().find(|channel| same_name(&channel.name, &signal.tag));
        let Some(Register { table, address, .. }) = point.and_then(|channel| channel.register) else {
            return Err(Problem::new(format!("`{}` has no Modbus point to carry it", signal.tag))
                .remedy("map it in the controller and in [modbus.points], or list it in the wiring's `unwired`"));
        };
        let [channel, terminal] = [format!("{}.{}", map.board.name, signal.tag), format!("{table} {address}")];
        let mut wire = self.claim(&Spanned::new(0..0, channel), role_of(id, signal), &Spanned::new(0..0, terminal))?;
        points::adapt(&mut wire.channel, signal)?;
        self.wires.push(wire);
        Ok(())
    }

    fn add_break(&mut self, relay: &Name, id: SignalId, terminal: &Name) -> Result<(), Problem> {
        let mut wire = self.claim(relay, Role::Break(id), terminal)?;
        if self.signals[id.0].analog().is_none() || wire.channel.kind != ChannelKind::Relay {
            return Err(self
                .source
                .problem(relay.span(), "a break is a relay in an analog loop")
                .remedy("name a relay, or remove `break`"));
        }
        wire.contact = Contact::NormallyClosed;
        self.wires.push(wire);
        Ok(())
    }

    fn add_monitor(&mut self, adc: &Name, id: SignalId, terminal: &Name) -> Result<(), Problem> {
        let wire = self.claim(adc, Role::Monitor(id), terminal)?;
        let quantity = self.signals[id.0].analog().map(|analog| analog.scale.electrical.quantity);
        if quantity.is_none() || wire.channel.kind.measures() != quantity {
            let cause = "a monitor is an ADC channel that measures the current or voltage of an analog input";
            return Err(self.source.problem(adc.span(), cause).remedy("name such a channel, or remove `monitor`"));
        }
        self.wires.push(wire);
        Ok(())
    }

    /// A digital channel that serves the bench itself.
    fn add_line(&mut self, name: &Name, role: Role) -> Result<(), Problem> {
        let wire = self.claim(name, role, &Spanned::new(name.span(), String::new()))?;
        let kind = wire.channel.kind;
        let (fits, needs) = match role {
            Role::JumperIn(_) => (kind.senses(), "input"),
            Role::JumperOut(_) => (kind.switches() || kind == ChannelKind::Pwm, "output"),
            _ => (kind.switches(), "output"),
        };
        if !fits {
            return Err(self
                .source
                .problem(name.span(), format!("{name} is not a digital {needs}"))
                .remedy("name one"));
        }
        self.wires.push(wire);
        Ok(())
    }

    /// Marks a signal as dealt with.
    fn place(&mut self, tag: &Name) -> Result<SignalId, Problem> {
        let id = find_signal(self.signals, tag.get_ref(), self.source, tag.span())?;
        if std::mem::replace(&mut self.placed[id.0], true) {
            return Err(self
                .source
                .problem(tag.span(), format!("`{tag}` is wired twice"))
                .remedy("remove one of the two"));
        }
        Ok(id)
    }

    /// Finds `board.channel`, which must be free.
    fn claim(&self, name: &Name, role: Role, terminal: &Name) -> Result<Wire, Problem> {
        let problem = |cause: String| self.source.problem(name.span(), cause);
        let (board_name, channel_name) = name.get_ref().split_once('.').ok_or_else(|| {
            problem(format!("`{name}` is not a channel"))
                .remedy("write the board, a dot and its channel, as in \"relays.relay1\"")
        })?;
        let board =
            self.boards.iter().position(|fitted| same_name(&fitted.board.name, board_name)).ok_or_else(|| {
                problem(format!("this wiring has no board `{board_name}`"))
                    .remedy(did_you_mean(board_name, self.boards.iter().map(|fitted| &fitted.board.name)))
            })?;
        let channels = &self.boards[board].channels;
        let channel = channels.iter().find(|channel| same_name(&channel.name, channel_name)).ok_or_else(|| {
            problem(format!("`{board_name}` has no channel `{channel_name}`"))
                .remedy(did_you_mean(channel_name, channels.iter().map(|channel| &channel.name)))
        })?;
        if let Some(other) = self.wires.iter().find(|wire| wire.board.0 == board && wire.channel.name == channel.name) {
            return Err(problem(format!("{name} is already used for `{}`", self.tag_on(other)))
                .remedy("move one of the two to a free channel"));
        }
        Ok(Wire { terminal: terminal.get_ref().clone(), ..Wire::new(BoardId(board), channel.clone(), role) })
    }

    fn check_fit(&self, wire: &Wire, signal: &Signal, name: &Name) -> Result<(), Problem> {
        let Channel { kind, reach, .. } = wire.channel;
        let (fits, needs) = match &signal.kind {
            SignalKind::Analog(Analog { scale, .. }) | SignalKind::AnalogOutput(scale) => {
                let Electrical { quantity, range } = scale.electrical;
                let (handles, what) =
                    if signal.is_output() { (kind.measures(), "input") } else { (kind.drives(), "output") };
                let covers = reach.contains(range.low) && reach.contains(range.high);
                (handles == Some(quantity) && covers, format!("an {what} that reaches {range} {}", quantity.unit()))
            }
            SignalKind::Contact => (kind.switches(), "a relay or a digital output".into()),
            SignalKind::Pulse(_) => (
                kind.switches() || matches!(kind, ChannelKind::Pwm | ChannelKind::Total | ChannelKind::Counter),
                "a digital output".into(),
            ),
            SignalKind::Output { .. } => (kind.senses(), "a digital input".into()),
        };
        let cause = format!("{name} cannot carry `{}`", signal.tag);
        if fits { Ok(()) } else { Err(self.source.problem(name.span(), cause).remedy(format!("use {needs}"))) }
    }

    /// A key that makes sense on some wires only is refused on the others, not ignored.
    fn setting<T: Copy>(&self, key: &Option<Spanned<T>>, applies: bool, what_for: &str) -> Result<Option<T>, Problem> {
        match key {
            Some(key) if !applies => {
                Err(self.source.problem(key.span(), format!("this is for {what_for} only")).remedy("remove it"))
            }
            _ => Ok(key.as_ref().map(|key| *key.get_ref())),
        }
    }

    fn tag_on(&self, wire: &Wire) -> &str {
        wire.role
            .signal()
            .map_or(if wire.role == Role::Heartbeat { "heartbeat" } else { "jumper" }, |id| &self.signals[id.0].tag)
    }
}
