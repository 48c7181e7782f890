(* Distance from the middle of each window, and a count of the alarms. *)
VAR_GLOBAL
    P_IN1, P_IN2, T_IN1, T_IN2, T_Room : REAL;
    GasAlarm, ValveCmd, AlarmP_IN1, AlarmP_IN2, AlarmT_IN1, AlarmT_IN2, AlarmRoomTemp, ReductionALARM : BOOL;
END_VAR
PROGRAM Windows
VAR
    Raised : INT;
END_VAR
AlarmP_IN1    := ((P_IN1 - 5.5) / 2.5) ** 2 > 1.0;
AlarmP_IN2    := ((P_IN2 * 1000.0 - 325.0) / 125.0) ** 2 > 1.0;
AlarmT_IN1    := (T_IN1 + 10.0) * (T_IN1 - 40.0) > 0.0;
AlarmT_IN2    := (T_IN2 + 15.0) * (T_IN2 - 35.0) > 0.0;
AlarmRoomTemp := ((T_Room - 22.5) / 17.5) ** 2 > 1.0;
Raised := 0;
IF AlarmP_IN1 THEN Raised := Raised + 1; END_IF;
IF AlarmP_IN2 THEN Raised := Raised + 1; END_IF;
IF AlarmT_IN1 THEN Raised := Raised + 1; END_IF;
IF AlarmT_IN2 THEN Raised := Raised + 1; END_IF;
IF AlarmRoomTemp THEN Raised := Raised + 1; END_IF;
CASE Raised OF
    0: ValveCmd := GasAlarm;
    1..5: ValveCmd := TRUE;
END_CASE;
END_PROGRAM
