//! The sheet as a drawing.

mod canvas;
mod circuit;

use super::boards::Unit;
use super::{LEGEND, NO_WIRES, Sheet, modbus, pi};
use crate::config::Rig;
use canvas::{Canvas, LINE, MARGIN, WIDTH, wrap};

const ROOM: i32 = WIDTH - 2 * MARGIN;
const HALF_ROOM: i32 = (ROOM - MARGIN) / 2;

impl Sheet<'_> {
    pub fn svg(&self) -> String {
        let rig = &self.bench.rig;
        let mut canvas = Canvas::default();
        canvas.y = MARGIN;
        for line in wrap(&rig.name, ROOM * 2 / 3) {
            canvas.y += 24;
            canvas.label("title", (MARGIN, canvas.y - 6), ROOM, &line);
        }
        canvas.paragraph("", MARGIN, ROOM, &format!("{} · {}", self.bench.name, self.bench.controller_name));
        warnings(&mut canvas, &self.warnings());
        canvas.paragraph("soft", MARGIN, ROOM, if self.circuits.is_empty() { NO_WIRES } else { LEGEND });
        self.unwired().iter().for_each(|tags| canvas.paragraph("bold", MARGIN, ROOM, tags));

        if self.circuits.is_empty() {
            modbus::maps(self.bench).iter().for_each(|it| map(&mut canvas, it));
        } else {
            heading(&mut canvas, "Signals");
            self.circuits.iter().for_each(|it| circuit::draw(&mut canvas, it));
        }
        if !self.units.is_empty() {
            heading(&mut canvas, "Buses and supplies");
        }
        for pair in self.units.chunks(2) {
            let top = canvas.y;
            let columns = pair.iter().zip([MARGIN, 2 * MARGIN + HALF_ROOM]);
            canvas.y = columns.map(|(it, x)| unit(&mut canvas, it, x, top)).fold(top, i32::max) + 14;
        }
        if pi::is_used(rig) {
            header(&mut canvas, rig);
        }
        canvas.finish(&rig.name)
    }
}

fn heading(canvas: &mut Canvas, text: &str) {
    canvas.label("heading", (MARGIN, canvas.y + 26), ROOM * 3 / 4, text);
    canvas.path("rule", &[(MARGIN, canvas.y + 33), (WIDTH - MARGIN, canvas.y + 33)]);
    canvas.y += 42;
}

fn warnings(canvas: &mut Canvas, warnings: &[&str]) {
    let room = ROOM - MARGIN;
    let lines: i32 = warnings.iter().map(|warning| wrap(warning, room).len() as i32).sum();
    canvas.y += 8;
    if lines > 0 {
        canvas.rect("danger", (MARGIN, canvas.y), (ROOM, lines * LINE + 16));
        canvas.y += 8;
        warnings.iter().for_each(|warning| canvas.paragraph("warning", MARGIN + 10, room, warning));
        canvas.y += 16;
    }
}

/// Gives the bottom of what it drew.
fn unit(canvas: &mut Canvas, unit: &Unit, x: i32, top: i32) -> i32 {
    const BOX: i32 = 130;
    const WIRE: i32 = 50;
    canvas.y = top;
    canvas.paragraph("bold", x, HALF_ROOM, &format!("{}: {}", unit.name, unit.model));
    canvas.paragraph("soft", x, HALF_ROOM, &unit.place);
    if !unit.leads.is_empty() {
        canvas.rect("box", (x, canvas.y + 3), (BOX, unit.leads.len() as i32 * LINE + 11));
        for [terminal, to] in &unit.leads {
            canvas.y += LINE;
            let y = canvas.y;
            canvas.line(&[(x + BOX, y), (x + BOX + WIRE, y)]);
            canvas.circle("part", (x + BOX, y), 4);
            canvas.label("end", (x + BOX - 10, y + 4), BOX - 16, terminal);
            canvas.label("", (x + BOX + WIRE + 6, y + 4), HALF_ROOM - BOX - WIRE - 6, to);
        }
        canvas.y += 18;
    }
    unit.notes.iter().for_each(|note| canvas.paragraph("soft", x, HALF_ROOM, note));
    canvas.y
}

fn header(canvas: &mut Canvas, rig: &Rig) {
    const PITCH: i32 = 24;
    const MIDDLE: i32 = 280;
    heading(canvas, "The Raspberry Pi's header, from above");
    let (top, uses) = (canvas.y, pi::uses(rig));
    let height = PITCH * pi::PINS as i32 / 2 + 6;
    canvas.rect("box", (MIDDLE - PITCH - 3, top), (2 * PITCH + 6, height));
    for number in 1..=pi::PINS {
        let (name, gpio) = pi::pin(number);
        let job = gpio.and_then(|gpio| uses.get(&gpio));
        let (way, align) = if number % 2 == 1 { (-1, " end") } else { (1, "") };
        let y = top + 3 + PITCH / 2 + (number as i32 - 1) / 2 * PITCH;
        canvas.circle(if job.is_some() { "used" } else { "part" }, (MIDDLE + way * PITCH / 2, y), 10);
        canvas.label("middle", (MIDDLE + way * PITCH / 2, y + 4), PITCH, &number.to_string());
        canvas.label(&format!("soft{align}"), (MIDDLE + way * 34, y + 4), 56, &name);
        job.iter().for_each(|job| canvas.label(&format!("bold{align}"), (MIDDLE + way * 90, y + 4), 170, job));
    }
    let x = 2 * MIDDLE + MARGIN;
    let room = WIDTH - MARGIN - x;
    canvas.paragraph("soft", x, room, "Any GND pin serves for pin 6, and pin 17 for pin 1.");
    canvas.y += LINE;
    let lines = pi::config_txt(rig);
    if !lines.is_empty() {
        canvas.paragraph("bold", x, room, "Add to /boot/firmware/config.txt");
    }
    for line in lines {
        canvas.y += LINE;
        canvas.label("", (x, canvas.y - 4), room, &line);
    }
    canvas.y = canvas.y.max(top + height);
}

fn map(canvas: &mut Canvas, map: &modbus::Map) {
    const WIDTHS: [i32; 5] = [320, 140, 110, 90, 300];
    heading(canvas, &map.title);
    let head = modbus::COLUMNS.map(String::from);
    for (class, row) in [("bold", &head)].into_iter().chain(map.rows.iter().map(|row| ("", row))) {
        canvas.y += LINE;
        let mut x = MARGIN;
        for (cell, width) in row.iter().zip(WIDTHS) {
            canvas.label(class, (x, canvas.y - 4), width - 10, cell);
            x += width;
        }
    }
}
