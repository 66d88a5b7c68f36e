"""What home devices and spreadsheets call the commonest measures, beside the names in their entries.

A name that can mean two things is not here: ``HRV`` may be RMSSD or SDNN, and ``sleep duration`` may be time in bed.
"""

NAMES = {
    "steps": "Schritte, Schrittzahl, pas, nombre de pas, pasos, passi, passos, stappen",
    "heart_rate": "pulse rate, Puls, Herzfrequenz, pouls, rythme cardiaque, fréquence cardiaque, pulso, "
    "frecuencia cardiaca, frecuencia cardíaca, frequenza cardiaca, hartslag",
    "resting_hr": "RHR, resting pulse, Ruhepuls, Ruheherzfrequenz, fréquence cardiaque au repos, rusthartslag",
    "hrv_rmssd": "RMSSD",
    "minutes_in_bed": "time in bed",
    "breathing_rate": "respiration rate, Atemfrequenz, fréquence respiratoire, frecuencia respiratoria",
    "spo2": "oxygen saturation, blood oxygen, Sauerstoffsättigung, saturation en oxygène, saturación de oxígeno",
    "sleep_minutes": "sleep hours, hours asleep, hours of sleep, time asleep, total sleep, total sleep time",
    "systolic": "systolisch, Systole, systolique, sistólica, sistolica, bovendruk",
    "diastolic": "diastolisch, Diastole, diastolique, diastólica, diastolica, onderdruk",
    "blood_pressure": "Blutdruck, tension artérielle, presión arterial, bloeddruk",
    "body_temperature": "Körpertemperatur, température corporelle, temperatura corporal, lichaamstemperatuur",
    "weight": "Gewicht, Körpergewicht, poids, peso",
    "glucose": "BG, fasting glucose, Blutzucker, Glukose, Glukosewert, glycémie, glucosa, glicemia",
}
