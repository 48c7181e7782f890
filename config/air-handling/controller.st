(* Positions a fresh-air damper and watches that it follows, and holds the air
   near 40 °C by switching a lamp. *)

// The temperature of a 10 kΩ type 2 thermistor that is the lower leg of a divider.
FUNCTION ThermistorCelsius : REAL
VAR_INPUT
    Volts : REAL;                   // strictly between 0 and SUPPLY
END_VAR
VAR CONSTANT
    SUPPLY : REAL := 10.0;          // V
    SERIES : REAL := 10000.0;       // Ω
    A : REAL := 1.129241E-3;        // Steinhart-Hart
    B : REAL := 2.341077E-4;
    C : REAL := 8.775468E-8;
END_VAR
VAR
    LnR : REAL;
END_VAR
LnR := LN(SERIES * Volts / (SUPPLY - Volts));
ThermistorCelsius := 1.0 / (A + B * LnR + C * LnR * LnR * LnR) - 273.15;
END_FUNCTION

VAR_GLOBAL
    // Inputs
    FreshAir          : REAL;       // AI1  0–10 V, %
    DamperAngle       : REAL;       // AI2  2–10 V, °
    DamperAngle_Fault : BOOL;       //      its diagnostic
    SensorVolts       : REAL;       // AI3  0–10 V

    // Outputs
    DamperCmd : REAL;               // AO1  0–10 V, %
    Lamp      : BOOL;               // DO1
    Healthy   : BOOL;               // DO2  drops out on an alarm

    // For SCADA
    AirTemp     : REAL;             // °C
    DamperAlarm : BOOL;
    SensorAlarm : BOOL;
END_VAR

PROGRAM AirHandling
VAR CONSTANT
    FULL_ANGLE   : REAL := 95.0;    // °
    MAX_LAG      : REAL := 5.0;     // %
    TRAVEL_LIMIT : TIME := T#120s;  // a stroke may take 110 s

    LAMP_ON_BELOW : REAL := 39.0;   // °C
    HYSTERESIS    : REAL := 2.0;    // °C
    SHORTED_BELOW : REAL := 0.3;    // V
    OPEN_ABOVE    : REAL := 9.7;    // V
END_VAR
VAR
    Astray : TON;
    Cold   : LowComparator;
END_VAR

DamperCmd := LIMIT(0.0, FreshAir, 100.0);
Astray(IN := ABS(DamperCmd - 100.0 * DamperAngle / FULL_ANGLE) > MAX_LAG, PT := TRAVEL_LIMIT);
DamperAlarm := Astray.Q OR DamperAngle_Fault;

// An open thermistor looks like bitter cold, and would leave the lamp on for good
SensorAlarm := SensorVolts < SHORTED_BELOW OR SensorVolts > OPEN_ABOVE;
AirTemp     := ThermistorCelsius(LIMIT(SHORTED_BELOW, SensorVolts, OPEN_ABOVE));
Cold(In := AirTemp, Threshold := LAMP_ON_BELOW, Hysteresis := HYSTERESIS);
Lamp := Cold.Out AND NOT SensorAlarm;

Healthy := NOT (DamperAlarm OR SensorAlarm);

END_PROGRAM
