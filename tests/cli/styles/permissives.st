(* Fail-safe style: the valve may stay open only while every channel is sound and inside its window. *)
PROGRAM Permissives
VAR_INPUT
    P_IN1, P_IN2, T_IN1, T_IN2, T_Room : REAL;
    P_IN1_Fault, P_IN2_Fault, T_IN1_Fault, T_IN2_Fault, T_Room_Fault, GasAlarm : BOOL;
END_VAR
VAR_OUTPUT
    ValveCmd, AlarmP_IN1, AlarmP_IN2, AlarmT_IN1, AlarmT_IN2, AlarmRoomTemp, ReductionALARM : BOOL;
END_VAR
AlarmP_IN1    := NOT (NOT P_IN1_Fault & 3.0 <= P_IN1 & P_IN1 <= 8.0);
AlarmP_IN2    := NOT (NOT P_IN2_Fault & 0.2 <= P_IN2 & P_IN2 <= 0.45);
AlarmT_IN1    := NOT (NOT T_IN1_Fault & -10.0 <= T_IN1 & T_IN1 <= 40.0);
AlarmT_IN2    := NOT (NOT T_IN2_Fault & -15.0 <= T_IN2 & T_IN2 <= 35.0);
AlarmRoomTemp := NOT (NOT T_Room_Fault & 5.0 <= T_Room & T_Room <= 40.0);
ValveCmd := NOT (NOT AlarmP_IN1 & NOT AlarmP_IN2 & NOT AlarmT_IN1 & NOT AlarmT_IN2 & NOT AlarmRoomTemp & NOT GasAlarm);
END_PROGRAM
