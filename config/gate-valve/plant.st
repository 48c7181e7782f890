(* A motor gate valve, which starts shut, and the push buttons beside it. *)

VAR_GLOBAL
    // To the controller
    LimitOpen   : BOOL;
    LimitClosed : BOOL;
    OpenButton  : BOOL;
    CloseButton : BOOL;
    StopCircuit : BOOL := TRUE;     // normally closed

    // From the controller
    OpenCmd  : BOOL;
    CloseCmd : BOOL;

    // For a plan to set
    Jammed           : BOOL;
    OpenSwitchLost   : BOOL;
    ClosedSwitchLost : BOOL;

    // For a plan to watch
    Opened  : REAL;                 // %
    Plugged : BOOL;                 // the motor has been driven against its own turning
END_VAR

PROGRAM Plant
VAR CONSTANT
    STROKE   : TIME := T#8s;
    RUN_DOWN : TIME := T#400ms;     // the rotor turns this long after its contactor drops
END_VAR
VAR
    Gate        : MotorGateValve;
    TurningOpen : TOF;
    TurningShut : TOF;
END_VAR

Gate(OpenCmd := OpenCmd, CloseCmd := CloseCmd, StrokeTime := STROKE,
    Jammed := Jammed, OpenSwitchLost := OpenSwitchLost, ClosedSwitchLost := ClosedSwitchLost,
    IsOpen => LimitOpen, IsClosed => LimitClosed);
Opened := Gate.Position / 10.0;

TurningOpen(IN := Gate.Opening, PT := RUN_DOWN);
TurningShut(IN := Gate.Closing, PT := RUN_DOWN);
Plugged := Plugged OR (OpenCmd AND TurningShut.Q) OR (CloseCmd AND TurningOpen.Q);

END_PROGRAM
