(* A gas pressure-reducing station.

   Gas arrives at about 6 bar, passes a slam-shut valve and a regulator, and
   leaves at 0.3 bar through a meter. One scan is 100 ms of plant time.
   Sim_Mode picks what goes wrong. *)

VAR_GLOBAL
    Sim_Mode : INT;                 // the scenario: see the MODE_ constants

    // To the controller
    P_IN1  : REAL := 6.0;           // inlet pressure, bar
    P_IN2  : REAL := 0.3;           // outlet pressure, bar
    T_IN1  : REAL := 15.0;          // inlet temperature, °C
    T_IN2  : REAL := 12.15;         // outlet temperature, °C
    T_Room : REAL := 20.0;          // room temperature, °C
    GasAlarm             : BOOL;    // methane detector
    Valve_Latched_Closed : BOOL;    // limit switch: TRUE while the valve is shut
    Gas_Flow   : REAL;              // through the meter, m³/h
    Gas_Volume : REAL;              // since the last reset, m³

    // From the controller
    ValveCmd : BOOL;                // TRUE shuts the valve
END_VAR

PROGRAM Plant
VAR CONSTANT
    MODE_NORMAL          : INT := 0;
    MODE_INLET_HIGH      : INT := 1;
    MODE_INLET_LOW       : INT := 2;
    MODE_REGULATOR_FAILS : INT := 3;
    MODE_OUTLET_LOW      : INT := 4;
    MODE_HOT_GAS         : INT := 5;
    MODE_COLD_GAS        : INT := 6;
    MODE_OUTLET_HOT      : INT := 7;
    MODE_ROOM_FIRE       : INT := 8;
    MODE_RESET           : INT := 9;
    MODE_GAS_LEAK        : INT := 10;

    NOMINAL_OUTLET_TEMP : REAL := 12.15;    // °C
    FIRE_ROOM_TEMP      : REAL := 65.0;     // °C

    // The station's design limits, which the scenarios overstep. They are the
    // plant's own, so that a wrong limit in the controller cannot move its test.
    INLET_LOW        : REAL := 3.0;         // bar
    INLET_HIGH       : REAL := 8.0;
    OUTLET_LOW       : REAL := 0.2;
    OUTLET_HIGH      : REAL := 0.45;
    INLET_TEMP_LOW   : REAL := -10.0;       // °C
    INLET_TEMP_HIGH  : REAL := 40.0;
    OUTLET_TEMP_LOW  : REAL := -15.0;
    OUTLET_TEMP_HIGH : REAL := 35.0;

    RIPPLE_STEP   : REAL := 0.01;
    RIPPLE_PEAK   : REAL := 0.05;
    INLET_STEP    : REAL := 0.05;           // bar a scan
    OUTLET_STEP   : REAL := 0.005;          // bar a scan

    FLOW_PRESSURE : REAL := 0.1;            // gas flows above this outlet pressure, bar
    FLOW_RATE     : REAL := 720.0;          // m³/h
    VOLUME_STEP   : REAL := 0.02;           // the same flow, in m³ a scan

    METHANE_ALARM : REAL := 1.0;            // % by volume
    METHANE_MAX   : REAL := 5.0;            // the detector's full scale
END_VAR
VAR
    // Parameters, which the panel can change
    NominalInlet     : REAL := 6.0;     // bar
    NominalOutlet    : REAL := 0.3;     // bar
    NominalInletTemp : REAL := 15.0;    // °C
    NominalRoomTemp  : REAL := 20.0;    // °C
    JouleThomson     : REAL := 0.5;     // °C of cooling for each bar of drop
    LeakStep         : REAL := 0.05;    // % by volume a scan

    Sim_Inlet_Noise  : REAL;        // a sawtooth ripple that keeps every signal alive
    Methane          : REAL;        // in the room, % by volume
    InletTarget      : REAL;        // bar
    OutletTarget     : REAL;        // bar
    InletTempTarget  : REAL;        // °C
    OutletTempOffset : REAL;        // °C
END_VAR

Sim_Inlet_Noise := Sim_Inlet_Noise + RIPPLE_STEP;
IF Sim_Inlet_Noise > RIPPLE_PEAK THEN
    Sim_Inlet_Noise := -RIPPLE_PEAK;
END_IF;

// A healthy station, until the scenario says otherwise
T_Room           := NominalRoomTemp + 2.0 * Sim_Inlet_Noise;
InletTarget      := NominalInlet;
OutletTarget     := NominalOutlet;
InletTempTarget  := NominalInletTemp;
OutletTempOffset := 0.0;
Gas_Flow         := 0.0;

CASE Sim_Mode OF
    MODE_NORMAL, MODE_GAS_LEAK:
        InletTarget  := NominalInlet + Sim_Inlet_Noise;
        OutletTarget := NominalOutlet + 0.1 * Sim_Inlet_Noise;
    MODE_INLET_HIGH:
        InletTarget := INLET_HIGH + 1.0;
    MODE_INLET_LOW:
        InletTarget := INLET_LOW - 1.0;
    MODE_REGULATOR_FAILS:
        InletTarget  := NominalInlet + Sim_Inlet_Noise;
        OutletTarget := OUTLET_HIGH + 0.2;
    MODE_OUTLET_LOW:
        InletTarget  := NominalInlet + Sim_Inlet_Noise;
        OutletTarget := OUTLET_LOW - 0.1;
    MODE_HOT_GAS:
        InletTempTarget := INLET_TEMP_HIGH + 5.0;
    MODE_COLD_GAS:
        InletTempTarget := INLET_TEMP_LOW - 5.0;
    MODE_OUTLET_HOT:
        OutletTempOffset := OUTLET_TEMP_HIGH - 5.0;
    MODE_ROOM_FIRE:                 // and a frozen outlet
        T_Room           := FIRE_ROOM_TEMP;
        OutletTempOffset := OUTLET_TEMP_LOW - 25.0;
END_CASE;

// Leaked gas stays in the room until a reset
IF Sim_Mode = MODE_GAS_LEAK THEN
    Methane := Methane + LeakStep;
    IF Methane > METHANE_MAX THEN
        Methane := METHANE_MAX;
    END_IF;
    GasAlarm := Methane >= METHANE_ALARM;
END_IF;

IF Sim_Mode = MODE_RESET THEN
    P_IN1      := NominalInlet;
    P_IN2      := NominalOutlet;
    T_IN1      := NominalInletTemp;
    T_IN2      := NOMINAL_OUTLET_TEMP;
    Gas_Volume := 0.0;
    Methane    := 0.0;
    GasAlarm   := FALSE;
    Valve_Latched_Closed := FALSE;
ELSE
    // The valve latches: only a reset opens it again
    IF ValveCmd THEN
        Valve_Latched_Closed := TRUE;
    END_IF;

    IF Valve_Latched_Closed THEN
        // Both sides bleed down
        IF P_IN1 > 0.0 THEN
            P_IN1 := P_IN1 - INLET_STEP;
        ELSE
            P_IN1 := 0.0;
        END_IF;
        IF P_IN2 > 0.0 THEN
            P_IN2 := P_IN2 - OUTLET_STEP;
        ELSE
            P_IN2 := 0.0;
        END_IF;
    ELSE
        // Each pressure moves a whole step, so it hunts around its target
        IF P_IN1 < InletTarget THEN
            P_IN1 := P_IN1 + INLET_STEP;
        ELSIF P_IN1 > InletTarget THEN
            P_IN1 := P_IN1 - INLET_STEP;
        END_IF;

        // A regulator cannot raise the pressure
        IF OutletTarget > P_IN1 THEN
            OutletTarget := P_IN1;
        END_IF;
        IF P_IN2 < OutletTarget THEN
            P_IN2 := P_IN2 + OUTLET_STEP;
        ELSIF P_IN2 > OutletTarget THEN
            P_IN2 := P_IN2 - OUTLET_STEP;
        END_IF;

        IF P_IN2 > FLOW_PRESSURE THEN
            Gas_Flow   := FLOW_RATE;
            Gas_Volume := Gas_Volume + VOLUME_STEP;
        END_IF;
    END_IF;

    // Gas cools as it expands, and leaves warmer only if something heats it
    T_IN1 := InletTempTarget + 10.0 * Sim_Inlet_Noise;
    T_IN2 := T_IN1 - JouleThomson * (P_IN1 - P_IN2) + OutletTempOffset;
    IF OutletTempOffset <= 0.0 AND T_IN2 > T_IN1 THEN
        T_IN2 := T_IN1;
    END_IF;
END_IF;

END_PROGRAM
