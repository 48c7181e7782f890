//! Whose test this is, and of which device. Only the report uses it.

use serde::{Deserialize, Serialize};

/// What a signed report must name. Whatever is not given is left to be filled in by hand.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Identity {
    /// The project's name or number.
    pub project: Option<String>,
    /// Who accepts the controller.
    pub customer: Option<String>,
    /// Where it will be installed.
    pub site: Option<String>,
    /// The report's document number.
    pub document: Option<String>,
    /// The controller's serial number.
    pub serial: Option<String>,
    /// Its firmware version.
    pub firmware: Option<String>,
    /// The name and revision of its program.
    pub program: Option<String>,
}
