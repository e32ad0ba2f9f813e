"""Readings, assessments and level changes."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "assessment_days",
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("history", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("blind", sa.Integer(), nullable=False),
        sa.Column("worst_level", sa.Integer(), nullable=False),
        sa.Column("locking_factor_min", sa.Double()),
        sa.Column("locking_factor_max", sa.Double()),
        sa.Column("locking_factor_low_min", sa.Double()),
        sa.Column("locking_factor_low_max", sa.Double()),
        sa.Column("locking_factor_high_min", sa.Double()),
        sa.Column("locking_factor_high_max", sa.Double()),
        sa.Column("buckling_margin_min", sa.Double()),
        sa.Column("buckling_margin_max", sa.Double()),
        sa.Column("block_factor_min", sa.Double()),
        sa.Column("block_factor_max", sa.Double()),
        sa.Column("stage_m_min", sa.Double()),
        sa.Column("stage_m_max", sa.Double()),
        sa.Column("stage_low_m_min", sa.Double()),
        sa.Column("stage_low_m_max", sa.Double()),
        sa.Column("stage_high_m_min", sa.Double()),
        sa.Column("stage_high_m_max", sa.Double()),
        sa.Column("velocity_mm_d_min", sa.Double()),
        sa.Column("velocity_mm_d_max", sa.Double()),
        sa.PrimaryKeyConstraint("slope", "history", "day", name=op.f("pk_assessment_days")),
    )
    op.create_table(
        "files",
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text()),
        sa.Column("settings_digest", sa.Text(), nullable=False),
        sa.Column("cursor", sa.JSON()),
        sa.Column("waiting", sa.Boolean(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("read_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("slope", "source", "file", name=op.f("pk_files")),
    )
    op.create_table(
        "histories",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("who", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("finished", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_histories")),
    )
    op.create_table(
        "imports",
        sa.Column("id", ID, nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_imports")),
    )
    op.create_table(
        "level_changes",
        sa.Column("id", ID, nullable=False),
        sa.Column("history", sa.Integer(), nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("previous", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("reasons", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_level_changes")),
    )
    op.create_index(
        op.f("ix_level_changes_slope_history_time"), "level_changes", ["slope", "history", "time"]
    )
    op.create_table(
        "parameter_sets",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("first_used", TIME, nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_parameter_sets")),
    )
    op.create_table(
        "readings",
        sa.Column("point_id", sa.Integer(), nullable=False),
        sa.Column("time_ms", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("x_mm", sa.Double()),
        sa.Column("y_mm", sa.Double()),
        sa.Column("z_mm", sa.Double()),
        sa.Column("frame", sa.SmallInteger(), nullable=False),
        sa.Column("flag", sa.SmallInteger(), nullable=False),
        sa.Column("import_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("point_id", "time_ms", "revision", name=op.f("pk_readings")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "refusals",
        sa.Column("id", ID, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("sheet", sa.Text()),
        sa.Column("line", sa.BigInteger(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_refusals")),
        sa.UniqueConstraint("digest", name=op.f("uq_refusals_digest")),
    )
    op.create_index(op.f("ix_refusals_slope_id"), "refusals", ["slope", "id"])
    op.create_table(
        "slopes",
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("assessed_at", TIME),
        sa.Column("latest_assessment_id", ID),
        sa.Column("memory", sa.JSON()),
        sa.PrimaryKeyConstraint("slope", name=op.f("pk_slopes")),
    )
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("program_version", sa.Text(), nullable=False),
        sa.Column("cycle_finished_at", TIME, nullable=False),
        sa.Column("cycle_seconds", sa.Double(), nullable=False),
        sa.Column("problems", sa.JSON(), nullable=False),
        sa.Column("stopped_at", TIME),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_workers")),
    )
    op.create_table(
        "assessments",
        sa.Column("id", ID, nullable=False),
        sa.Column("history", sa.Integer(), nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("failure_time", TIME),
        sa.Column("failure_earliest", TIME),
        sa.Column("failure_latest", TIME),
        sa.Column("onset_time", TIME),
        sa.Column("critical_time", TIME),
        sa.Column("last_reading_time", TIME),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("reasons", sa.JSON(), nullable=False),
        sa.Column("data_status", sa.Text(), nullable=False),
        sa.Column("fit_status", sa.Text()),
        sa.Column("stage_m", sa.Double()),
        sa.Column("stage_low_m", sa.Double()),
        sa.Column("stage_high_m", sa.Double()),
        sa.Column("band_width_m", sa.Double()),
        sa.Column("locked_length_m", sa.Double()),
        sa.Column("locking_factor", sa.Double()),
        sa.Column("locking_factor_low", sa.Double()),
        sa.Column("locking_factor_high", sa.Double()),
        sa.Column("mobilised_factor", sa.Double()),
        sa.Column("buckling_margin", sa.Double()),
        sa.Column("buckling_length_m", sa.Double()),
        sa.Column("block_factor", sa.Double()),
        sa.Column("classical_factor", sa.Double()),
        sa.Column("crack_length_m", sa.Double()),
        sa.Column("velocity_mm_d", sa.Double()),
        sa.Column("tangent_angle_deg", sa.Double()),
        sa.Column("misfit_mm", sa.Double()),
        sa.Column("weakened_length_m", sa.Double()),
        sa.Column("transition_length_m", sa.Double()),
        sa.Column("critical_stage_m", sa.Double()),
        sa.Column("distance_to_critical_m", sa.Double()),
        sa.Column("front_speed_m_d", sa.Double()),
        sa.Column("toppling", sa.Boolean()),
        sa.Column("stale_points", sa.JSON(), nullable=False),
        sa.Column("parameter_set", sa.Text(), nullable=False),
        sa.Column("program_version", sa.Text(), nullable=False),
        sa.Column("basis", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["parameter_set"], ["parameter_sets.digest"], name=op.f("fk_assessments_parameter_set")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_assessments")),
    )
    op.create_index(op.f("ix_assessments_slope_history_time"), "assessments", ["slope", "history", "time"])
    op.create_table(
        "points",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("slope", sa.Text(), nullable=False),
        sa.Column("point", sa.Text(), nullable=False),
        sa.Column("last_ms", sa.BigInteger()),
        sa.Column("settings_digest", sa.Text()),
        sa.Column("outdated_from_ms", sa.BigInteger()),
        sa.ForeignKeyConstraint(["slope"], ["slopes.slope"], name=op.f("fk_points_slope")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_points")),
        sa.UniqueConstraint("slope", "point", name=op.f("uq_points_slope_point")),
    )
    op.create_table(
        "decisions",
        sa.Column("id", ID, nullable=False),
        sa.Column("point_id", sa.Integer(), nullable=False),
        sa.Column("since_ms", sa.BigInteger(), nullable=False),
        sa.Column("until_ms", sa.BigInteger(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("who", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["point_id"], ["points.id"], name=op.f("fk_decisions_point_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_decisions")),
    )
    op.create_index(op.f("ix_decisions_point_id"), "decisions", ["point_id"])
    op.create_table(
        "point_days",
        sa.Column("point_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("measured", sa.Integer(), nullable=False),
        sa.Column("live", sa.Integer(), nullable=False),
        sa.Column("good", sa.Integer(), nullable=False),
        sa.Column("time_ms", sa.BigInteger()),
        sa.Column("slip_mm", sa.Double()),
        sa.Column("low_mm", sa.Double()),
        sa.Column("high_mm", sa.Double()),
        sa.Column("spikes", sa.Integer()),
        sa.Column("readings", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["point_id"], ["points.id"], name=op.f("fk_point_days_point_id")),
        sa.PrimaryKeyConstraint("point_id", "day", name=op.f("pk_point_days")),
    )
