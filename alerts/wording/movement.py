"""The movement rules' reasons, in English and Chinese."""

SENTENCES: dict[str, tuple[str, str]] = {
    "velocity": (
        "velocity {velocity:.1f} mm/d at {point}, above {threshold:g}",
        "测点 {point} 位移速率 {velocity:.1f} mm/d，超过 {threshold:g}",
    ),
    "travel": (
        "moved {travel:.0f} mm within {hours:g} h at {point}, above {threshold:g}",
        "测点 {point} 在 {hours:g} 小时内位移 {travel:.0f} mm，超过 {threshold:g}",
    ),
    "tangent_angle": (
        "accelerating to {velocity:.1f} mm/d at {point}: tangent angle {angle:.0f}° "
        "(limits {threshold:g}° and {least:g} mm/d)",
        "测点 {point} 加速至 {velocity:.1f} mm/d：切线角 {angle:.0f}°（限值 {threshold:g}°、{least:g} mm/d）",
    ),
    "failure_forecast": (
        "failure forecast in {days:.1f} days (under {threshold:.3g}) at {point}, moving {velocity:.1f} mm/d",
        "预测 {days:.1f} 天后失稳（不足 {threshold:.3g} 天），测点 {point} 位移速率 {velocity:.1f} mm/d",
    ),
    "failure_within_hours": (
        "failure forecast in {hours:.1f} h (under {threshold:.3g} d) at {point}, moving {velocity:.0f} mm/d",
        "预测 {hours:.1f} 小时后失稳（不足 {threshold:.3g} 天），测点 {point} 位移速率 {velocity:.0f} mm/d",
    ),
    "failure_within_minutes": (
        "failure forecast within {minutes:.0f} min at {point}, moving {velocity:.0f} mm/d",
        "预测 {minutes:.0f} 分钟内失稳，测点 {point} 位移速率 {velocity:.0f} mm/d",
    ),
    "moving_upslope": (
        "moving upslope at {velocity:.1f} mm/d at {point}: check the instrument and its sign",
        "测点 {point} 以 {velocity:.1f} mm/d 向坡上移动：请检查仪器及其正负号",
    ),
}
