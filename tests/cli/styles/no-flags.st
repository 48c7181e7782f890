(* Right at its terminals, but with nothing for SCADA. *)
PROGRAM Bare
VAR
    P_IN1, P_IN2, T_IN1, T_IN2, T_Room : REAL;
    GasAlarm, ValveCmd : BOOL;
END_VAR
ValveCmd := (P_IN1 < 3.0 OR P_IN1 > 8.0 OR P_IN2 < 0.2 OR P_IN2 > 0.45 OR T_IN1 < -10.0 OR T_IN1 > 40.0
    OR T_IN2 < -15.0 OR T_IN2 > 35.0 OR T_Room < 5.0 OR T_Room > 40.0) OR GasAlarm;
END_PROGRAM
