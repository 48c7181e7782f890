(* MainControl: the protection program of the gas pressure-reducing station.

   It shuts the slam-shut valve while any measurement is outside its limits or
   gas is detected. Nothing latches here; the valve itself does. A broken loop
   needs no logic of its own, because it reads far below its low limit. *)

VAR_GLOBAL
    // Inputs
    P_IN1  : REAL;                  // AI1  inlet pressure, bar
    P_IN2  : REAL;                  // AI2  outlet pressure, bar
    T_IN1  : REAL;                  // AI3  inlet temperature, °C
    T_IN2  : REAL;                  // AI4  outlet temperature, °C
    T_Room : REAL;                  // AI5  room temperature, °C
    GasAlarm             : BOOL;    // DI1  methane detector
    Valve_Latched_Closed : BOOL;    // DI2  limit switch: TRUE while the valve is shut
    Gas_Volume           : REAL;    // PI1  meter total, m³

    // Output
    ValveCmd : BOOL;                // DO1  TRUE shuts the valve

    // Alarms, for SCADA
    AlarmP_IN1     : BOOL;
    AlarmP_IN2     : BOOL;
    AlarmT_IN1     : BOOL;
    AlarmT_IN2     : BOOL;
    AlarmRoomTemp  : BOOL;
    ReductionALARM : BOOL;
END_VAR

PROGRAM MainControl
VAR CONSTANT
    SENSE_ABOVE : INT := 1;
    SENSE_BELOW : INT := 2;
END_VAR
VAR
    // Trip limits. A value exactly on its limit is healthy.
    P_IN1_Low   : REAL := 3.0;      // bar
    P_IN1_High  : REAL := 8.0;
    P_IN2_Low   : REAL := 0.2;
    P_IN2_High  : REAL := 0.45;
    T_IN1_Low   : REAL := -10.0;    // °C
    T_IN1_High  : REAL := 40.0;
    T_IN2_Low   : REAL := -15.0;
    T_IN2_High  : REAL := 35.0;
    T_Room_Low  : REAL := 5.0;
    T_Room_High : REAL := 40.0;

    // The alarm on the drop across the regulator
    P_SUB          : REAL := 6.5;   // bar
    ReductionSense : INT  := 0;     // 0 off; 1 above P_SUB; 2 below it while the valve is open
END_VAR

AlarmP_IN1    := P_IN1 < P_IN1_Low OR P_IN1 > P_IN1_High;
AlarmP_IN2    := P_IN2 < P_IN2_Low OR P_IN2 > P_IN2_High;
AlarmT_IN1    := T_IN1 < T_IN1_Low OR T_IN1 > T_IN1_High;
AlarmT_IN2    := T_IN2 < T_IN2_Low OR T_IN2 > T_IN2_High;
AlarmRoomTemp := T_Room < T_Room_Low OR T_Room > T_Room_High;

CASE ReductionSense OF
    SENSE_ABOVE: ReductionALARM := P_IN1 - P_IN2 > P_SUB;
    SENSE_BELOW: ReductionALARM := P_IN1 - P_IN2 < P_SUB AND NOT Valve_Latched_Closed;
ELSE
    ReductionALARM := FALSE;
END_CASE;

ValveCmd := AlarmP_IN1 OR AlarmP_IN2 OR AlarmT_IN1 OR AlarmT_IN2 OR AlarmRoomTemp
    OR ReductionALARM OR GasAlarm;

END_PROGRAM
