(* Controllers. *)

// Gain · (1 + 1/(Ti·s) + Td·s/(1 + Td·s/8)) on Setpoint - Measurement,
// where Ti is IntegralTime and Td is DerivativeRatio · Ti.
FUNCTION_BLOCK PidController
VAR_INPUT
    Setpoint        : REAL;
    Measurement     : REAL;
    Gain            : REAL := 1.0;      // negative where more output lowers the measurement
    IntegralTime    : TIME := T#10s;    // zero gives a P controller
    DerivativeRatio : REAL;             // zero gives a PI controller
    FilterTime      : TIME;             // a lag on the measurement
    DeadZone        : REAL;             // its whole width, half on each side of the setpoint
    OutLow          : REAL;
    OutHigh         : REAL := 100.0;
    Manual          : BOOL;
    ManualOut       : REAL;
    Initial         : REAL;             // the integral part at the start
    Reset           : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR CONSTANT
    DERIVATIVE_GAIN : LREAL := 8.0;
END_VAR
VAR
    Started  : BOOL;
    Filter   : FirstOrderLag;
    Integral : LREAL;
    Lagged   : LREAL;               // the derivative part is how far this trails Proportional
END_VAR
VAR_TEMP
    Error : REAL;
    Low, High, Proportional, Derivative, Share, Wanted : LREAL;
END_VAR

ASSERT(IntegralTime >= T#0s AND FilterTime >= T#0s, 'PidController: IntegralTime and FilterTime must not be negative');
ASSERT(DerivativeRatio >= 0.0 AND DeadZone >= 0.0, 'PidController: DerivativeRatio and DeadZone must not be negative');
ASSERT(OutLow <= OutHigh, 'PidController: OutLow must not be above OutHigh');
Low := REAL_TO_LREAL(OutLow);
High := REAL_TO_LREAL(OutHigh);

Filter(In := Measurement, TimeConstant := FilterTime, Initial := Measurement, Reset := Reset OR NOT Started);
Error := Setpoint - Filter.Out;
Error := Error - LIMIT(-DeadZone / 2.0, Error, DeadZone / 2.0);
Proportional := REAL_TO_LREAL(Gain) * REAL_TO_LREAL(Error);

IF Reset OR NOT Started THEN
    Integral := LIMIT(Low, REAL_TO_LREAL(Initial), High);
    Lagged := Proportional;
END_IF;
Started := NOT Reset;

IF Reset THEN
    Out := LREAL_TO_REAL(Integral);
    RETURN;
ELSIF Manual THEN
    // The integral part tracks the output, so that the return to automatic has no bump.
    Out := LIMIT(OutLow, ManualOut, OutHigh);
    Integral := REAL_TO_LREAL(Out) - Proportional;
    Lagged := Proportional;
    RETURN;
END_IF;

Share := 0.0;
IF IntegralTime > T#0s THEN
    Share := StepShare(IntegralTime);
END_IF;

IF Share > 0.0 AND DerivativeRatio > 0.0 THEN
    Lagged := Proportional + (Lagged - Proportional) * EXP(-DERIVATIVE_GAIN * Share / REAL_TO_LREAL(DerivativeRatio));
ELSE
    Lagged := Proportional;
END_IF;
Derivative := DERIVATIVE_GAIN * (Proportional - Lagged);

// No wind-up: the integral part follows a limit that has moved in on it,
// and may bring the output to a limit but not push it further.
Integral := LIMIT(MIN(Low, Low - Proportional), Integral, MAX(High, High - Proportional));
Wanted := Integral + Proportional * Share;
Integral := LIMIT(MIN(Integral, Low - Proportional), Wanted, MAX(Integral, High - Proportional));

Out := LREAL_TO_REAL(LIMIT(Low, Proportional + Integral + Derivative, High));
END_FUNCTION_BLOCK

// Turns a demand into open and close pulses for a motor with no position feedback.
// At a demand of 0 or 100 % the contact stays on, so that the end stop corrects the estimate.
FUNCTION_BLOCK ThreeStepPositioner
VAR_INPUT
    Demand     : REAL;              // %
    StrokeTime : TIME := T#10s;     // the motor's
    MinPulse   : TIME := T#100ms;
    Initial    : REAL;              // %
    Reset      : BOOL;
END_VAR
VAR_OUTPUT
    OpenCmd  : BOOL;
    CloseCmd : BOOL;
    Position : REAL;                // %, estimated from the pulses
END_VAR
VAR
    Started  : BOOL;
    Estimate : LREAL;
    Pulse    : TIME;                // how long the contact has been on
END_VAR
VAR_TEMP
    Gap, Stride, Least : LREAL;
END_VAR

ASSERT(StrokeTime >= STEP_TIME(), 'ThreeStepPositioner: StrokeTime must be at least one step');
IF Reset OR NOT Started THEN
    Estimate := REAL_TO_LREAL(LIMIT(0.0, Initial, 100.0));
    OpenCmd := FALSE;
    CloseCmd := FALSE;
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    Gap := REAL_TO_LREAL(Demand) - Estimate;
    Stride := 100.0 * StepShare(StrokeTime);
    Least := MAX(Stride, 100.0 * TIME_TO_LREAL(MinPulse) / TIME_TO_LREAL(StrokeTime));

    // A reversal passes through one step with both contacts off.
    IF OpenCmd THEN
        OpenCmd := Pulse < MinPulse OR Gap > Stride / 2.0 OR Demand >= 100.0;
    ELSIF CloseCmd THEN
        CloseCmd := Pulse < MinPulse OR Gap < -Stride / 2.0 OR Demand <= 0.0;
    ELSE
        OpenCmd := Gap >= Least OR Demand >= 100.0;
        CloseCmd := Gap <= -Least OR Demand <= 0.0;
        Pulse := T#0s;
    END_IF;

    IF OpenCmd OR CloseCmd THEN
        Estimate := LIMIT(0.0, Estimate + SEL(OpenCmd, -Stride, Stride), 100.0);
        Pulse := MIN(Pulse + STEP_TIME(), MinPulse);
    END_IF;
END_IF;
Position := LREAL_TO_REAL(Estimate);
END_FUNCTION_BLOCK
