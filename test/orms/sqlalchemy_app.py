import sqlalchemy as sa
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql

from operations import fields, run, word

Base = orm.declarative_base()


class Weaver(Base):
    __tablename__ = "weavers"
    id = sa.Column(sa.Integer, primary_key=True)
    name = sa.Column(sa.Text)
    age = sa.Column(sa.Integer)
    active = sa.Column(sa.Boolean)
    tags = sa.Column(postgresql.ARRAY(sa.Text))
    profile = sa.Column(postgresql.JSONB)
    rugs = orm.relationship("Rug")


class Rug(Base):
    __tablename__ = "rugs"
    id = sa.Column(sa.Integer, primary_key=True)
    weaver_id = sa.Column(sa.ForeignKey("weavers.id"))
    width = sa.Column(sa.Integer)


# In this mode psycopg2 sends many UPDATEs as one message.
engine = sa.create_engine("postgresql://", executemany_mode="values_plus_batch", isolation_level="AUTOCOMMIT")
Base.metadata.create_all(engine)
session = orm.Session(engine.connect())


def bulk_create(draw, number):
    session.add_all(Weaver(**fields(draw)) for _ in range(1 + 9 * number))
    session.flush()


def batch_update(draw, number):
    session.bulk_update_mappings(Weaver, [{"id": n + 1, "name": word(draw), "tags": fields(draw)["tags"]}
                                          for n in range(1 + 14 * number)])


def upsert(draw, number):
    insert = postgresql.insert(Weaver).values([{"id": n + 1, **fields(draw)} for n in range(1 + number)])
    session.execute(insert.on_conflict_do_update(index_elements=["id"], set_={"name": insert.excluded.name}))


def in_list(draw, number):
    session.query(Weaver).filter(Weaver.id.in_(draw.sample(range(99), 1 + 5 * number))).all()


def contains(draw, number):
    session.query(Weaver).filter(Weaver.tags.contains([word(draw) for _ in range(number)])).all()


def any_pair(draw, number):
    pairs = [sa.and_(Weaver.name == word(draw), Weaver.age > draw.randint(1, 90)) for _ in range(1 + number)]
    session.query(Weaver.id).filter(sa.or_(*pairs)).all()


def page(draw, number):
    session.query(Weaver).options(orm.joinedload(Weaver.rugs)).order_by(Weaver.id)[20 * number:20 * number + 20]


def count(draw, number):
    session.query(Weaver).filter(Weaver.profile[word(draw)].astext == word(draw), Weaver.rugs.any()).count()


run("sqlalchemy", [bulk_create, batch_update, upsert, in_list, contains, any_pair, page, count],
    lambda statement: session.execute(sa.text(statement)))
