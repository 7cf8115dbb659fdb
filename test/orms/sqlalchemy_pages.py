"""As django_pages.py."""
import sys
import time

import sqlalchemy as sa
from sqlalchemy import orm

Base = orm.declarative_base()


class Author(Base):
    __tablename__ = "authors"
    id = sa.Column(sa.Integer, primary_key=True)
    name = sa.Column(sa.Text)
    visits = sa.Column(sa.Integer)


class Book(Base):
    __tablename__ = "books"
    id = sa.Column(sa.Integer, primary_key=True)
    author_id = sa.Column(sa.ForeignKey("authors.id"))
    author = orm.relationship(Author, lazy="select" if sys.argv[1] == "lazy" else "selectin")


engine = sa.create_engine("postgresql://")
for page in range(int(sys.argv[2])):
    with orm.Session(engine) as session:
        authors = [book.author for book in session.query(Book).order_by(Book.id).limit(20 + page % 10)]
        authors[-1].visits = Author.visits + 1
        session.commit()
    time.sleep(float(sys.argv[3]))
