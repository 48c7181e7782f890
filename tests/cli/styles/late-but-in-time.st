(* The output is worked out first, so it is a scan behind the alarms. Each limit is 0.2 % of span off. *)
PROGRAM Late
VAR
    P_IN1, P_IN2, T_IN1, T_IN2, T_Room : REAL;
    GasAlarm, ValveCmd, AlarmP_IN1, AlarmP_IN2, AlarmT_IN1, AlarmT_IN2, AlarmRoomTemp, ReductionALARM : BOOL;
END_VAR
ValveCmd := AlarmP_IN1 OR AlarmP_IN2 OR AlarmT_IN1 OR AlarmT_IN2 OR AlarmRoomTemp OR GasAlarm;
AlarmP_IN1    := P_IN1 < 3.024 OR P_IN1 > 8.024;
AlarmP_IN2    := P_IN2 < 0.1988 OR P_IN2 > 0.4488;
AlarmT_IN1    := T_IN1 < -10.2 OR T_IN1 > 40.2;
AlarmT_IN2    := T_IN2 < -14.8 OR T_IN2 > 34.8;
AlarmRoomTemp := T_Room < 5.1 OR T_Room > 39.9;
END_PROGRAM
