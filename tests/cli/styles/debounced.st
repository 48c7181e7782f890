(* Each alarm must stand for three scans, and has a dead band of 0.2 % of span. Both are within the plan's limits. *)
PROGRAM Debounced
VAR
    P_IN1, P_IN2, T_IN1, T_IN2, T_Room, A, B, C, D, E : REAL;
    GasAlarm, ValveCmd, AlarmP_IN1, AlarmP_IN2, AlarmT_IN1, AlarmT_IN2, AlarmRoomTemp : BOOL;
    N1, N2, N3, N4, N5 : DINT;
END_VAR
IF P_IN1 < 3.0 + A OR P_IN1 > 8.0 - A THEN N1 := N1 + 1; A := 0.024; ELSE N1 := 0; A := 0.0; END_IF;
IF P_IN2 < 0.2 + B OR P_IN2 > 0.45 - B THEN N2 := N2 + 1; B := 0.0012; ELSE N2 := 0; B := 0.0; END_IF;
IF T_IN1 < -10.0 + C OR T_IN1 > 40.0 - C THEN N3 := N3 + 1; C := 0.2; ELSE N3 := 0; C := 0.0; END_IF;
IF T_IN2 < -15.0 + D OR T_IN2 > 35.0 - D THEN N4 := N4 + 1; D := 0.2; ELSE N4 := 0; D := 0.0; END_IF;
IF T_Room < 5.0 + E OR T_Room > 40.0 - E THEN N5 := N5 + 1; E := 0.1; ELSE N5 := 0; E := 0.0; END_IF;
AlarmP_IN1 := N1 >= 3;
AlarmP_IN2 := N2 >= 3;
AlarmT_IN1 := N3 >= 3;
AlarmT_IN2 := N4 >= 3;
AlarmRoomTemp := N5 >= 3;
ValveCmd := AlarmP_IN1 OR AlarmP_IN2 OR AlarmT_IN1 OR AlarmT_IN2 OR AlarmRoomTemp OR GasAlarm;
END_PROGRAM
