(* A duct with a fresh-air damper, a heating lamp and a thermistor.
   It starts cold, with the damper shut. *)

VAR_GLOBAL
    // To the controller
    FreshAir    : REAL;             // %
    DamperAngle : REAL;             // °
    SensorVolts : REAL;             // V

    // From the controller
    DamperCmd : REAL;               // % of 10 V
    Lamp      : BOOL;

    // For a plan to set
    Seized : BOOL;

    // For a plan to watch
    AirTemp    : REAL;              // °C
    LampStarts : INT;
END_VAR

PROGRAM Plant
VAR CONSTANT
    AMBIENT    : REAL := 20.0;      // °C
    LAMP_RISE  : REAL := 40.0;      // °C, with the damper shut; half of that with it open
    FULL_ANGLE : REAL := 95.0;      // °
END_VAR
VAR
    Rise       : REAL;
    Damper     : DamperActuator;
    Air        : FirstOrderLag;
    Bead       : FirstOrderLag;
    Thermistor : ThermistorSensor;
    Starts     : CTU;
END_VAR

Damper(Command := DamperCmd / 10.0, StrokeTime := T#95s, Jammed := Seized, Angle => DamperAngle);

Rise := SEL(Lamp, 0.0, LAMP_RISE / (1.0 + DamperAngle / FULL_ANGLE));
Air(In := AMBIENT + Rise, TimeConstant := T#90s, Initial := AMBIENT, Out => AirTemp);

// The bead trails the air, which is why the air swings wider than the controller's hysteresis
Bead(In := AirTemp, TimeConstant := T#3s, Initial := AMBIENT);
Thermistor(Temperature := Bead.Out, Curve := ThermistorCurve#Type2, Voltage => SensorVolts);

Starts(CU := Lamp, PV := 32767, CV => LampStarts);

END_PROGRAM
