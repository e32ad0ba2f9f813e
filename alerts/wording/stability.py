"""Sentences for the stability models."""

SENTENCES: dict[str, tuple[str, str]] = {
    "locking_factor": (
        "locking factor {value:.2f}, below {threshold:.2f}",
        "锁固稳定系数 {value:.2f}，低于 {threshold:.2f}",
    ),
    "locking_factor_low": (
        "locking factor as low as {value:.2f} (90 % interval), below {threshold:.2f}",
        "锁固稳定系数下限 {value:.2f}（90% 区间），低于 {threshold:.2f}",
    ),
    "block_factor": (
        "block factor {value:.2f}, below {threshold:.2f}",
        "块体稳定系数 {value:.2f}，低于 {threshold:.2f}",
    ),
    "buckling_margin": (
        "buckling margin {value:.2f}, below {threshold:.2f}",
        "溃屈裕度 {value:.2f}，低于 {threshold:.2f}",
    ),
    "toppling": ("the block topples: its weight falls outside its base", "块体倾覆：合力作用线落在底面之外"),
    "beyond_limit": (
        "movement is past the limit point: the model has no equilibrium left",
        "位移已超过极限点：模型已无平衡状态",
    ),
    "poor_fit": (
        "the measured profile contradicts the model, so the factors are doubtful",
        "实测位移剖面与模型不符，稳定系数存疑",
    ),
    "too_few_points": (
        "too few points for the back-fit, so the strength left is unknown",
        "测点不足，无法反演，剩余强度未知",
    ),
    "calculation_failed": ("a calculation failed: {cause}", "计算失败：{cause}"),
}
