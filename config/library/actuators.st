(* Valves and dampers. Each travels at a steady speed, and stands still while Jammed. *)

TYPE
    ValveDrive : (
        TwoContacts,                // OpenCmd and CloseCmd; it stands still with both or neither
        SpringReturn,               // OpenCmd opens it, and a spring closes it
        AnalogDemand                // a positioner follows Demand
    );
    ValveTrim : (LinearTrim, EqualPercentage, QuickOpening);
END_TYPE

// A valve with its actuator.
FUNCTION_BLOCK ActuatedValve
VAR_INPUT
    OpenCmd      : BOOL;
    CloseCmd     : BOOL;
    Demand       : REAL;            // %
    Drive        : ValveDrive := ValveDrive#TwoContacts;
    Trim         : ValveTrim := ValveTrim#LinearTrim;
    Rangeability : REAL := 50.0;    // of the equal-percentage trim
    StrokeTime   : TIME := T#10s;
    Jammed       : BOOL;
    Initial      : REAL;            // %
    Reset        : BOOL;
END_VAR
VAR_OUTPUT
    Position   : REAL;              // %
    IsOpen     : BOOL;
    IsClosed   : BOOL;
    FlowFactor : REAL;              // 0 to 1
END_VAR
VAR
    Started : BOOL;
    Travel  : LREAL;                // 0 to 1
END_VAR
VAR_TEMP
    Target : LREAL;
END_VAR

ASSERT(StrokeTime > T#0s, 'ActuatedValve: StrokeTime must be above zero');
ASSERT(Rangeability > 1.0, 'ActuatedValve: Rangeability must be above 1');
IF Reset OR NOT Started THEN
    Travel := REAL_TO_LREAL(LIMIT(0.0, Initial, 100.0)) / 100.0;
    Started := TRUE;
END_IF;

IF Drive = ValveDrive#AnalogDemand THEN
    Target := REAL_TO_LREAL(LIMIT(0.0, Demand, 100.0)) / 100.0;
ELSIF Drive = ValveDrive#TwoContacts AND OpenCmd = CloseCmd THEN
    Target := Travel;
ELSIF OpenCmd THEN
    Target := 1.0;
ELSE
    Target := 0.0;
END_IF;
IF NOT (Reset OR Jammed) THEN
    Travel := MoveTowards(Travel, Target, StepShare(StrokeTime));
END_IF;

Position := LREAL_TO_REAL(100.0 * Travel);
IsOpen := Travel >= 1.0;
IsClosed := Travel <= 0.0;
IF IsClosed THEN
    FlowFactor := 0.0;              // the seat is tight, whatever the trim
ELSIF Trim = ValveTrim#EqualPercentage THEN
    FlowFactor := EXPT(Rangeability, LREAL_TO_REAL(Travel - 1.0));
ELSIF Trim = ValveTrim#QuickOpening THEN
    FlowFactor := LREAL_TO_REAL(SQRT(Travel));
ELSE
    FlowFactor := LREAL_TO_REAL(Travel);
END_IF;
END_FUNCTION_BLOCK

// A gate valve with two contactors. Each pulls in while its command is on and
// its limit switch is not made. With both commands on, opening wins.
FUNCTION_BLOCK MotorGateValve
VAR_INPUT
    OpenCmd          : BOOL;
    CloseCmd         : BOOL;
    StrokeTime       : TIME := T#10s;   // held between 1 and 12 s
    Jammed           : BOOL;
    OpenSwitchLost   : BOOL;            // the limit switch never makes
    ClosedSwitchLost : BOOL;
    Initial          : REAL;            // 0 to 1000
    Reset            : BOOL;
END_VAR
VAR_OUTPUT
    Position : REAL;                    // 0 closed, 1000 open
    IsOpen   : BOOL;
    IsClosed : BOOL;
    Opening  : BOOL;
    Closing  : BOOL;
END_VAR
VAR
    Gate : ActuatedValve;
END_VAR

Gate(OpenCmd := OpenCmd, CloseCmd := CloseCmd AND NOT OpenCmd, StrokeTime := LIMIT(T#1s, StrokeTime, T#12s),
    Jammed := Jammed, Initial := Initial / 10.0, Reset := Reset);

Position := 10.0 * Gate.Position;
IsOpen := Gate.IsOpen AND NOT OpenSwitchLost;
IsClosed := Gate.IsClosed AND NOT ClosedSwitchLost;
Opening := OpenCmd AND NOT (IsOpen OR Reset);
Closing := CloseCmd AND NOT (OpenCmd OR IsClosed OR Reset);
END_FUNCTION_BLOCK

// A rotary actuator that turns through 95°.
FUNCTION_BLOCK DamperActuator
VAR_INPUT
    Command    : REAL;              // 0 to 10 V
    StrokeTime : TIME := T#95s;     // held between 80 and 110 s
    Jammed     : BOOL;
    Initial    : REAL;              // degrees
    Reset      : BOOL;
END_VAR
VAR_OUTPUT
    Angle    : REAL;                // degrees
    Feedback : REAL;                // 2 to 10 V
END_VAR
VAR CONSTANT
    FULL_ANGLE : REAL := 95.0;
END_VAR
VAR
    Motor : ActuatedValve;
END_VAR

Motor(Drive := ValveDrive#AnalogDemand, Demand := 10.0 * Command, StrokeTime := LIMIT(T#80s, StrokeTime, T#110s),
    Jammed := Jammed, Initial := 100.0 * Initial / FULL_ANGLE, Reset := Reset);

Angle := FULL_ANGLE * Motor.Position / 100.0;
Feedback := 2.0 + 8.0 * Motor.Position / 100.0;
END_FUNCTION_BLOCK
