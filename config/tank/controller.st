(* PI control of a tank's level, and the trip that keeps it from spilling.

   A high level, the float switch or a faulty transmitter stops the pump and
   shuts the valve. The trip latches until Reset is pressed with its cause gone. *)

VAR_GLOBAL
    // Inputs
    Level       : REAL;             // AI1  m
    Level_Fault : BOOL;             //      its diagnostic
    HandDemand  : REAL;             // AI2  %
    FloatDry    : BOOL;             // DI1  opens when wet, or when its wire breaks
    Auto        : BOOL;             // DI2
    ResetButton : BOOL;             // DI3

    // Outputs
    InletValve : REAL;              // AO1  %
    PumpRun    : BOOL;              // DO1

    // Alarms, for SCADA
    HighAlarm  : BOOL;
    FloatAlarm : BOOL;
END_VAR

PROGRAM LevelControl
VAR CONSTANT
    SETPOINT      : REAL := 1.0;    // m
    HIGH_LEVEL    : REAL := 1.7;    // m
    GAIN          : REAL := 200.0;  // % for each m
    INTEGRAL_TIME : TIME := T#50s;
    FILTER_TIME   : TIME := T#1s;   // for the loop alone: the trip must not wait for it
END_VAR
VAR
    Pressed : R_TRIG;               // a jammed button must not defeat the latch
    Trip    : SR;
    Loop    : PidController;
END_VAR

HighAlarm  := Level > HIGH_LEVEL;
FloatAlarm := NOT FloatDry;

Pressed(CLK := ResetButton);
Trip(S1 := HighAlarm OR FloatAlarm OR Level_Fault, R := Pressed.Q);
PumpRun := NOT Trip.Q1;

// Outside Auto the loop tracks the valve, so that it takes over with no bump
Loop(Setpoint := SETPOINT, Measurement := Level,
    Gain := GAIN, IntegralTime := INTEGRAL_TIME, FilterTime := FILTER_TIME,
    Manual := Trip.Q1 OR NOT Auto, ManualOut := SEL(Trip.Q1, HandDemand, 0.0),
    Out => InletValve);

END_PROGRAM
