(* Water at 80 °C heats a product that arrives at 24 °C. A motorised valve with
   an equal-percentage trim meters the water. It starts in balance, at 45 °C. *)

VAR_GLOBAL
    // To the controller
    T_Out         : REAL;           // °C
    Setpoint      : REAL := 45.0;   // °C
    ValvePosition : REAL;           // %
    Auto          : BOOL := TRUE;

    // From the controller
    OpenCmd  : BOOL;
    CloseCmd : BOOL;

    // For a plan to set
    ProductFlow : REAL := 36.0;     // m³/h
END_VAR

PROGRAM Plant
VAR CONSTANT
    HOUR            : REAL := 3600.0;   // s
    FULL_WATER_FLOW : REAL := 90.0;     // m³/h
    STROKE          : TIME := T#30s;

    // The balance at the start
    START_PRODUCT  : REAL := 45.0;      // °C
    START_WATER    : REAL := 54.35;     // °C
    START_POSITION : REAL := 70.31;     // %
END_VAR
VAR
    Valve     : ActuatedValve;
    Exchanger : HeatExchanger;
END_VAR

Valve(OpenCmd := OpenCmd, CloseCmd := CloseCmd, StrokeTime := STROKE, Trim := ValveTrim#EqualPercentage,
    Initial := START_POSITION, Position => ValvePosition);

Exchanger(ProductFlow := ProductFlow / HOUR, MediumFlow := Valve.FlowFactor * FULL_WATER_FLOW / HOUR,
    ProductInitial := START_PRODUCT, MediumInitial := START_WATER, ProductOutlet => T_Out);

END_PROGRAM
