(* Temperature sensors. They answer at once: put a FirstOrderLag before one for its thermowell. *)

TYPE
    ThermistorCurve : (Type2, Type3);
END_TYPE

// A platinum resistance thermometer to IEC 60751.
FUNCTION_BLOCK Pt100Sensor
VAR_INPUT
    Temperature : REAL;             // °C, held between -200 and 850
END_VAR
VAR_OUTPUT
    Resistance : REAL;              // Ω
END_VAR
VAR CONSTANT
    A : LREAL := 3.9083E-3;
    B : LREAL := -5.775E-7;
    C : LREAL := -4.183E-12;        // only below 0 °C
END_VAR
VAR_TEMP
    Celsius, Ratio : LREAL;
END_VAR

Celsius := REAL_TO_LREAL(LIMIT(-200.0, Temperature, 850.0));
Ratio := 1.0 + A * Celsius + B * Celsius * Celsius;
IF Celsius < 0.0 THEN
    Ratio := Ratio + C * (Celsius - 100.0) * Celsius * Celsius * Celsius;
END_IF;
Resistance := LREAL_TO_REAL(100.0 * Ratio);
END_FUNCTION_BLOCK

// A 10 kΩ thermistor, as the lower leg of a voltage divider.
FUNCTION_BLOCK ThermistorSensor
VAR_INPUT
    Temperature      : REAL := 25.0;    // °C, held between -55 and 150
    Curve            : ThermistorCurve := ThermistorCurve#Type2;
    Supply           : REAL := 10.0;    // V
    SeriesResistance : REAL := 10000.0; // Ω
END_VAR
VAR_OUTPUT
    Resistance : REAL;                  // Ω
    Voltage    : REAL;                  // V, across the thermistor
END_VAR
VAR_TEMP
    A, B, C, Kelvin, P, Q, Root : LREAL;
END_VAR

ASSERT(SeriesResistance > 0.0, 'ThermistorSensor: SeriesResistance must be above zero');
IF Curve = ThermistorCurve#Type2 THEN
    A := 1.129241E-3;  B := 2.341077E-4;  C := 8.775468E-8;
ELSE
    A := 1.027931E-3;  B := 2.393208E-4;  C := 1.559667E-7;
END_IF;

// Steinhart-Hart, 1/T = A + B·ln R + C·(ln R)³, is a cubic in ln R with one real root.
Kelvin := REAL_TO_LREAL(LIMIT(-55.0, Temperature, 150.0)) + 273.15;
P := B / (3.0 * C);
Q := (1.0 / Kelvin - A) / (2.0 * C);
Root := EXPT(Q + SQRT(Q * Q + P * P * P), 1.0 / 3.0);
Resistance := LREAL_TO_REAL(EXP(Root - P / Root));
Voltage := Supply * Resistance / (Resistance + SeriesResistance);
END_FUNCTION_BLOCK
