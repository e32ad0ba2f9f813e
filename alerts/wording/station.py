"""Sentences for the state of the station itself."""

SENTENCES: dict[str, tuple[str, str]] = {
    "disk_filling": (
        "only {free_mb:.0f} MB is free on the disk that holds {folder}",
        "{folder} 所在磁盘仅剩 {free_mb:.0f} MB",
    ),
    "station_file_broken": (
        "the edited station file was refused and the previous settings stay in force: {cause}",
        "修改后的站点文件被拒绝，仍沿用原设置：{cause}",
    ),
    "cycle_failed": ("the station cannot assess its slopes: {cause}", "监测站无法评估边坡：{cause}"),
    "slope_failed": ("{slope} could not be assessed: {cause}", "边坡 {slope} 无法评估：{cause}"),
    "slope_removed": (
        "{slope} is no longer watched: it has left the station file",
        "边坡 {slope} 已不再监测：站点文件中已无此边坡",
    ),
    "slope_back": ("readings are arriving", "已收到读数"),
    "point_back": ("{point} is giving readings", "已收到测点 {point} 的读数"),
    "missed_episode": (
        "the level rose at {start_time} and had eased by {end_time}, while no alert could be sent",
        "等级于 {start_time} 升高，至 {end_time} 已回落，其间未能发出预警",
    ),
    "silenced": (
        "{who} has paused alerts below red until {until_time}: {reason}",
        "{who} 已暂停红色以下的预警，至 {until_time} 止：{reason}",
    ),
    "mail_refused": (
        "{recipient} is not getting alerts: {cause}",
        "{recipient} 收不到预警：{cause}",
    ),
    "mail_delayed": (
        "messages to {recipient} have been stuck since {first_time}: {cause}",
        "发给 {recipient} 的消息自 {first_time} 起一直未能送达：{cause}",
    ),
    "test": ("{who} sent this to check that alerts reach you", "{who} 发送此消息，以确认您能收到预警"),
}
