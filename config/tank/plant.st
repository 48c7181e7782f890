(* A pump fills a tank through a control valve and a long chute, while a user
   draws from it. The tank has a cone below and a dome above, so the level
   moves fastest near the brim. It starts in balance, at 1 m. *)

VAR_GLOBAL
    // To the controller
    Level       : REAL;             // m, waves and all
    HandDemand  : REAL := 50.0;     // %
    FloatDry    : BOOL;
    Auto        : BOOL := TRUE;
    ResetButton : BOOL;

    // From the controller. A plant that is held sees these values.
    InletValve : REAL := 50.0;      // %
    PumpRun    : BOOL := TRUE;

    // For a plan to set
    Draw : REAL := 72.0;            // m³/h

    // For a plan to watch
    TrueLevel : REAL;               // m; it spills at 2
END_VAR

PROGRAM Plant
VAR CONSTANT
    HOUR         : REAL := 3600.0;  // s
    PUMP_FLOW    : REAL := 144.0;   // m³/h, with the valve fully open
    FLOAT_HEIGHT : REAL := 1.8;     // m
    WAVE_HEIGHT  : REAL := 0.005;   // m
END_VAR
VAR
    Shape : PointTable := (Count := 5,
        X := [0.0, 0.2, 1.6, 1.9, 2.05],    // m³
        Y := [0.0, 0.5, 1.5, 1.8, 2.0]);    // m

    Valve : ActuatedValve;
    Chute : DeadTime;
    Tank  : LiquidTank;
    Waves : UniformNoise;
    Float : HighComparator;
END_VAR

Valve(Drive := ValveDrive#AnalogDemand, Demand := InletValve, StrokeTime := T#8s, Initial := 50.0);
Chute(In := SEL(PumpRun, 0.0, PUMP_FLOW * Valve.FlowFactor), Delay := T#2s, Initial := PUMP_FLOW / 2.0);
Tank(Inflow1 := Chute.Out / HOUR, Outflow1 := Draw / HOUR, Table := Shape, Initial := 0.9, Level => TrueLevel);

Waves(In := TrueLevel, Low := -WAVE_HEIGHT, High := WAVE_HEIGHT, Out => Level);
Float(In := TrueLevel, Threshold := FLOAT_HEIGHT, Hysteresis := 0.02);
FloatDry := NOT Float.Out;

END_PROGRAM
