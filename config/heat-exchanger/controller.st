(* PI control of the product's temperature, by open and close pulses.

   In Hand both blocks follow the valve, so that going to Auto gives no bump.
   A faulty signal shuts the hot water off, in either mode. *)

VAR_GLOBAL
    // Inputs, each analog one with its channel's diagnostic
    T_Out         : REAL;           // AI1  °C
    Setpoint      : REAL;           // AI2  °C
    ValvePosition : REAL;           // AI3  %
    Auto          : BOOL;           // DI1
    T_Out_Fault, Setpoint_Fault, ValvePosition_Fault : BOOL;

    // Outputs
    OpenCmd  : BOOL;                // DO1
    CloseCmd : BOOL;                // DO2

    // Alarm, for SCADA
    SignalAlarm : BOOL;
END_VAR

PROGRAM TemperatureControl
VAR CONSTANT
    GAIN          : REAL := 5.0;    // % for each °C
    INTEGRAL_TIME : TIME := T#45s;
    DEAD_ZONE     : REAL := 0.2;    // °C; it spares the motor
    STROKE        : TIME := T#30s;
    MIN_PULSE     : TIME := T#200ms;
END_VAR
VAR
    Tracking   : BOOL;
    Loop       : PidController;
    Positioner : ThreeStepPositioner;
END_VAR

SignalAlarm := T_Out_Fault OR Setpoint_Fault OR ValvePosition_Fault;
Tracking    := SignalAlarm OR NOT Auto;

Loop(Setpoint := Setpoint, Measurement := T_Out,
    Gain := GAIN, IntegralTime := INTEGRAL_TIME, DeadZone := DEAD_ZONE,
    Manual := Tracking, ManualOut := ValvePosition);

Positioner(Demand := Loop.Out, StrokeTime := STROKE, MinPulse := MIN_PULSE,
    Reset := Tracking, Initial := ValvePosition);

OpenCmd  := Positioner.OpenCmd;
CloseCmd := Positioner.CloseCmd OR SignalAlarm;

END_PROGRAM
