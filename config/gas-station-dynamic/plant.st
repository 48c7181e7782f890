(* A gas pressure-reducing station, from its mass balance.

   supply - filter - P_IN1 - slam-shut - regulator - meter - P_IN2 - consumers

   Pressures are gauge. Flows are in m³/h at atmospheric pressure. It starts in
   balance: 6 bar in, 0.3 bar out, 720 m³/h. *)

// The share of its choked flow that an orifice passes.
FUNCTION FlowShare : REAL
VAR_INPUT
    Ratio : REAL;                   // absolute pressure after it, over that before it
END_VAR
Ratio := LIMIT(0.5, Ratio, 1.0);
FlowShare := 2.0 * SQRT(Ratio * (1.0 - Ratio));
END_FUNCTION

VAR_GLOBAL
    // To the controller
    P_IN1  : REAL := 6.0;           // bar
    P_IN2  : REAL := 0.3;           // bar
    T_IN1  : REAL;                  // °C
    T_IN2  : REAL;                  // °C
    T_Room : REAL := 20.0;          // °C
    GasAlarm             : BOOL;
    Valve_Latched_Closed : BOOL;
    Gas_Flow             : REAL := 720.0;

    // From the controller
    ValveCmd : BOOL;

    // For a plan to set
    SupplyPressure : REAL := 6.05;  // bar
    SupplyTemp     : REAL := 15.0;  // °C
    Demand         : REAL := 720.0; // what the consumers take at 0.3 bar
    Leak           : REAL;          // from the outlet pipe into the room, at 0.3 bar
    Fouling        : REAL;          // bar a second that the filter's drop grows by, at 720 m³/h
    RegulatorFailsOpen : BOOL;
    RegulatorFailsShut : BOOL;

    // For a plan to watch
    Tripped : BOOL;                 // the slam-shut's latch has let go
    Methane : REAL;                 // in the room, % by volume
    Gas_Volume : REAL;              // through the meter since the last reset, m³
END_VAR

PROGRAM Plant
VAR CONSTANT
    HOUR          : REAL := 3600.0; // s
    ATMOSPHERE    : REAL := 1.013;  // bar
    DESIGN_FLOW   : REAL := 720.0;
    DESIGN_OUTLET : REAL := 0.3;    // bar

    CAPACITY      : REAL := 357.1;  // of the open regulator, for each bar absolute at its inlet
    PIPE_VOLUME   : REAL := 5.0;    // m³, downstream of the regulator
    SLAM_TIME     : TIME := T#500ms;
    JOULE_THOMSON : REAL := 0.5;    // °C of cooling for each bar of drop

    VENTILATION   : REAL := 240.0;  // m³/h through a room of 60 m³
    AIR_CHANGE    : TIME := T#15m;
    METHANE_ALARM : REAL := 1.0;    // % by volume
END_VAR
VAR
    // The regulator droops as it opens, and needs a little more pressure to lock up tight
    Spring : PointTable := (Count := 3,
        X := [0.27, 0.31, 0.33],    // bar at the outlet
        Y := [1.0,  0.05, 0.0]);    // opening

    Wanted      : REAL;             // opening
    Conductance : REAL;             // flow for each bar absolute
    Resistance  : REAL;             // bar for each m³/h
    Drive       : REAL;             // what leaves the pipe, as a share of that at 0.3 bar

    SlamShut  : ActuatedValve;
    Regulator : FirstOrderLag;
    Filter    : Integrator;
    Meter     : Integrator;
    Pipe      : Integrator;
    InletGas  : FirstOrderLag;
    OutletGas : FirstOrderLag;
    Room      : FirstOrderLag;
END_VAR

// Once released, a spring shuts the valve. Only a reset of the plant opens it again.
Tripped := Tripped OR ValveCmd;
SlamShut(Drive := ValveDrive#SpringReturn, OpenCmd := NOT Tripped, StrokeTime := SLAM_TIME,
    Trim := ValveTrim#QuickOpening, Initial := 100.0, IsClosed => Valve_Latched_Closed);

IF RegulatorFailsOpen THEN
    Wanted := 1.0;
ELSIF RegulatorFailsShut THEN
    Wanted := 0.0;
ELSE
    Wanted := TableValue(Spring, P_IN2);
END_IF;
Regulator(In := Wanted, TimeConstant := T#150ms, Initial := Wanted);

// The filter and the narrower of the two valves, in series
Filter(In := Fouling, Initial := 0.05, OutLow := 0.0);
Resistance  := Filter.Out / DESIGN_FLOW;
Conductance := CAPACITY * MIN(Regulator.Out, SlamShut.FlowFactor)
    * FlowShare((P_IN2 + ATMOSPHERE) / (P_IN1 + ATMOSPHERE));
Gas_Flow := Conductance * (SupplyPressure + ATMOSPHERE) / (1.0 + Conductance * Resistance);
P_IN1    := SupplyPressure - Resistance * Gas_Flow;
Meter(In := Gas_Flow / HOUR, Out => Gas_Volume);

// The outlet pipe holds the difference between what comes and what goes
Drive := SQRT(P_IN2 / DESIGN_OUTLET);
Pipe(In := (Gas_Flow - (Demand + Leak) * Drive) / HOUR, Gain := ATMOSPHERE / PIPE_VOLUME,
    OutLow := 0.0, Initial := DESIGN_OUTLET, Out => P_IN2);

// Gas cools as it expands, and each sensor lags in its pocket
InletGas(In := SupplyTemp, TimeConstant := T#5s, Initial := SupplyTemp, Out => T_IN1);
OutletGas(In := SupplyTemp - JOULE_THOMSON * (P_IN1 - P_IN2), TimeConstant := T#5s, Initial := 12.15, Out => T_IN2);

Room(In := 100.0 * Leak * Drive / VENTILATION, TimeConstant := AIR_CHANGE, Out => Methane);
GasAlarm := Methane >= METHANE_ALARM;

END_PROGRAM
