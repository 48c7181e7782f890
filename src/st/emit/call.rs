//! Calls. Each is expanded where it stands, so that its instance and its VAR_IN_OUT are plain slots.

use std::mem;

use super::{Emitter, Frame};
use crate::st::code::{Location, Slot};
use crate::st::limits;
use crate::st::syntax::Section;
use crate::st::typed::Call;
use crate::st::types::{Record, Storage};

/// Leaves room on the stack for the deepest body that the parser allows.
const MAX_DEPTH: usize = 4 * limits::NESTING;

impl Emitter<'_> {
    /// Gives where the callee's variables are.
    pub fn call(&mut self, call: &Call) -> Location {
        if self.is_too_large(call) {
            return Slot::ZERO.into();
        }
        let record = &*call.record;
        let callee = match &call.instance {
            Some(instance) => self.locate(instance),
            None => {
                // Every call of a function has variables of its own, so one may be an argument of another.
                let variables = self.allocate(&record.initial).into();
                self.initialise(variables, record, 0, record.initial.len());
                variables
            }
        };
        let disabled = call.enable.as_ref().map(|enable| self.jump_unless(enable));
        let outer_callee = mem::replace(&mut self.frame.callee, callee);
        self.statements(&call.inputs);
        self.set_status(call, callee, true);
        self.body(call, callee);
        // A block that is not enabled still has the outputs of its last call. A function has none.
        let (if_enabled, always) = call.outputs.split_at(if call.instance.is_some() { 0 } else { call.outputs.len() });
        self.statements(if_enabled);
        if disabled.is_some() {
            let end = self.jump();
            self.land(disabled);
            self.set_status(call, callee, false);
            self.land([end]);
        }
        self.statements(always);
        self.statements(&call.status);
        self.frame.callee = outer_callee;
        self.is_too_large(call);
        callee
    }

    fn body(&mut self, call: &Call, callee: Location) {
        let record = &*call.record;
        let references = call.references.iter().map(|access| self.locate(access)).collect();
        self.size += record.members.len();
        for member in record.members.iter().filter(|member| member.section == Section::Temp) {
            if let (Some(_), Storage::Instance(offset)) = (&call.instance, member.storage) {
                self.initialise(callee, record, offset, member.ty.size());
            }
        }
        let enters_library = || record.is_library.then(|| (call.place.clone(), record.name.as_str().into()));
        let frame = Frame::new(callee, references, self.frame.entry.clone().or_else(enters_library));
        let caller = mem::replace(&mut self.frame, frame);
        let bodies = self.bodies;
        record.unit.iter().for_each(|&unit| self.statements(&bodies[unit]));
        let returns = mem::replace(&mut self.frame, caller).returns;
        self.land(returns);
    }

    /// Gives a part of a record its initial values again.
    fn initialise(&mut self, variables: Location, record: &Record, offset: usize, count: usize) {
        let known = self.images.get(&(record.scope, offset)).copied().filter(|_| count > 0);
        let image = known.unwrap_or_else(|| self.allocate(&record.initial[offset..offset + count]));
        if count > 0 {
            self.images.insert((record.scope, offset), image);
            self.copy(variables.plus(offset), image.into(), count);
        }
    }

    fn set_status(&mut self, call: &Call, callee: Location, enabled: bool) {
        if let Some(offset) = call.status_offset {
            let value = self.constant(enabled);
            self.copy(callee.plus(offset), value.into(), 1);
        }
    }

    /// Only calls can make the code outgrow its source, so the limits are kept here.
    fn is_too_large(&mut self, call: &Call) -> bool {
        let cause = if self.refusal.is_some() {
            return true;
        } else if self.size > limits::EXPANSION {
            format!("with every call expanded, the program has more than {} operations", limits::EXPANSION)
        } else if self.code.memory.len() > 2 * limits::VALUES {
            format!("with the variables of every call, the program holds more than {} values", 2 * limits::VALUES)
        } else if self.depth > MAX_DEPTH {
            format!("with every call expanded, this is nested more than {MAX_DEPTH} deep")
        } else {
            return false;
        };
        let (source, span) = self.frame.entry.as_ref().map_or(&call.place, |(place, _)| place);
        self.refusal = Some(source.problem(span.clone(), cause).remedy("call from fewer places, as in a FOR loop"));
        true
    }
}
